"""`framewarden study`."""

from pathlib import Path
from typing import Annotated

import typer

from framewarden.cli.options import AsJson
from framewarden.cli.output import print_json


def register(app: typer.Typer) -> None:
    app.command()(study)


def study(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The study file.")],
    plot: Annotated[
        Path | None, typer.Option(metavar="PICTURE", help="Draw it to a .png, .svg or .pdf file.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Run a sharing study: separation, guard band, Monte Carlo or field strength."""
    from framewarden.model.study import load_study
    from framewarden.planning.studies.run import run

    loaded = load_study(file)
    if plot:
        from framewarden.planning.studies.plots import plot_format, save_plot

        plot_format(plot)
    result = run(loaded)
    if plot:
        save_plot(result, plot)
    if as_json:
        print_json(result.as_json())
    else:
        print(result)
    raise typer.Exit(int(result.violated))
