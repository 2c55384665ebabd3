"""`framewarden backup` and `framewarden restore`."""

import time
import zipfile
from pathlib import Path
from typing import Annotated

import typer

from framewarden.cli.options import AsJson, SiteFile
from framewarden.cli.output import print_json
from framewarden.model.errors import InputError

Archive = Annotated[Path, typer.Argument(metavar="FILE", help="The backup, a zip file.")]

_RESTORED_WITHIN_S = 30


def register(app: typer.Typer) -> None:
    app.command()(backup)
    app.command()(restore)


def backup(site: SiteFile, file: Archive, as_json: AsJson = False) -> None:
    """Save the state, the site file and the files that it names. The daemon may be running."""
    from framewarden.core.backups import essentials
    from framewarden.core.offline import SavedState
    from framewarden.files.site import load_site
    from framewarden.state.backup import make

    if file.exists() and not zipfile.is_zipfile(file):
        raise InputError(f"{file} exists and is not a backup; name another file")
    loaded = load_site(site)
    left_out = make(site, loaded, file, essentials(SavedState(loaded).core))
    if as_json:
        print_json({"backup": str(file), "left_out": list(map(str, left_out))})
        return
    print(f"Saved to {file}. It holds your keys and passwords, so keep it as you keep them.")
    for path in left_out:
        print(f"Not in it, so copy it yourself: {path}")


def restore(site: SiteFile, file: Archive, as_json: AsJson = False) -> None:
    """Put a backup's state back, with any of its site files that are missing here.

    The daemon may be running. Cuts, holds and lockouts that stand now are kept.
    """
    from framewarden.cli.daemon_client import ask_daemon
    from framewarden.files.site import load_site
    from framewarden.state import backup as archives
    from framewarden.state.folder import InUse, claimed

    written = archives.unpack_site(file, site)
    loaded = load_site(site)
    archives.stage(file, loaded.state_dir)
    staged = loaded.state_dir / archives.STAGED
    try:
        with claimed(loaded.state_dir):
            archives.apply_staged(loaded.state_dir)
    except InUse:
        ask_daemon(loaded, "/api/v1/restore", {})
        deadline_s = time.monotonic() + _RESTORED_WITHIN_S
        while staged.exists():
            if time.monotonic() > deadline_s:
                raise InputError("the daemon has not taken the backup; see its log") from None
            time.sleep(0.1)
    finally:
        staged.unlink(missing_ok=True)  # or a later start would take it, long after
    if as_json:
        print_json({"restored": str(loaded.state_dir), "written": list(map(str, written))})
        return
    for path in written:
        print(f"Wrote {path}")
    print(f"The state in {loaded.state_dir} is restored; the one that was there is kept beside it.")
