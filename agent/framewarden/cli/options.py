"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

SiteFile = Annotated[Path, typer.Argument(metavar="SITE", help="The site file.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
OneStation = Annotated[
    str | None, typer.Option("--station", metavar="ID", help="Only this station.")
]
Reason = Annotated[str | None, typer.Option(help="Why. It goes in the journal.")]
OrderId = Annotated[
    str | None, typer.Option("--id", metavar="ID", help="With --release: the order to end.")
]
