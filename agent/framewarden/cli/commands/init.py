"""`framewarden init`."""

from pathlib import Path
from typing import Annotated

import typer

from framewarden.model.errors import InputError


def register(app: typer.Typer) -> None:
    app.command()(init)


def init(
    site: Annotated[Path, typer.Argument(metavar="[SITE]", help="Where to write it.")] = Path(
        "site.yaml"
    ),
) -> None:
    """Write a commented site file to start from."""
    template = (Path(__file__).parents[1] / "site_template.yaml").read_bytes()
    try:
        with site.open("xb") as file:
            file.write(template)
    except FileExistsError:
        raise InputError(f"{site} already exists and is left as it is; name another") from None
    except OSError as error:
        raise InputError(f"{site}: cannot be written: {error.strerror}") from None
    print(f"Wrote {site}. Put your station's figures in it, then run: framewarden check {site}")
