"""The arguments that `relocate`'s commands share."""

from typing import Annotated

import typer

SiteName = Annotated[str, typer.Argument(metavar="NAME", help="The agreed site's name.")]
ProposalId = Annotated[str, typer.Argument(metavar="ID", help="As `relocate review` prints it.")]
Which = Annotated[
    str | None, typer.Option("--station", metavar="ID", help="Needed if the site has several.")
]
Lat = Annotated[float | None, typer.Option("--lat", metavar="DEG", help="Latitude, WGS 84.")]
Lon = Annotated[float | None, typer.Option("--lon", metavar="DEG", help="Longitude, WGS 84.")]
Height = Annotated[
    float | None, typer.Option("--height", metavar="M", help="Antenna height above the ground.")
]
Arc = Annotated[
    tuple[float, float] | None,
    typer.Option("--azimuth-range", metavar="FROM TO", help="Degrees, clockwise."),
]
Power = Annotated[float | None, typer.Option("--power", metavar="DBM", help="The most power.")]
Tolerance = Annotated[
    float | None, typer.Option("--tolerance", metavar="M", help="Of the position. Default: 50.")
]
Airborne = Annotated[
    float | None, typer.Option("--airborne", metavar="M", help="Allow handsets up to this height.")
]
From = Annotated[str | None, typer.Option("--from", metavar="DATE", help="The first day.")]
Until = Annotated[str | None, typer.Option("--until", metavar="DATE", help="The last day.")]
