"""`framewarden run`."""

import gc
import os

import typer

from framewarden.cli.options import SiteFile


def register(app: typer.Typer) -> None:
    app.command()(run)


def run(site: SiteFile) -> None:
    """Run the daemon. SIGHUP reloads the site file; SIGTERM stops it."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin, and we use none
    gc.disable()  # starting makes many lasting objects and little garbage; the service enables it
    import asyncio

    from framewarden.daemon.logs import log_to_stderr
    from framewarden.daemon.service import serve

    log_to_stderr()
    try:
        asyncio.run(serve(site))
    finally:
        gc.enable()
