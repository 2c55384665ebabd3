"""`framewarden doctor`."""

from typing import TYPE_CHECKING, Annotated

import typer

from framewarden.cli.options import AsJson, SiteFile
from framewarden.cli.output import console, print_json

if TYPE_CHECKING:
    from framewarden.daemon.doctor import Subject
    from framewarden.decide.diagnosis import Check
    from framewarden.model.site import Site

_WRITE_TEST_WITHIN_S = 130
_STYLES = {"ok": "green", "warning": "yellow", "failed": "bold red"}


def register(app: typer.Typer) -> None:
    app.command()(doctor)


def doctor(
    site: SiteFile,
    notify_test: Annotated[
        bool, typer.Option("--notify-test", help="Send a test to each destination of `notify`.")
    ] = False,
    write_test: Annotated[
        bool, typer.Option("--write-test", help="Prove control: write each station's power back.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Try every station, clock, listener and broker once, and grade each.

    It changes no setting, and may run beside the daemon. Exit status 1: a check failed.
    """
    import asyncio
    from dataclasses import asdict

    from framewarden.daemon.doctor import examine, examine_destinations, examine_files
    from framewarden.decide.diagnosis import Check
    from framewarden.files.site import read_site_files

    files = read_site_files(site)
    subjects = asyncio.run(examine(loaded := files.site)) + examine_files(site.name, files)
    subjects += asyncio.run(examine_destinations(loaded, test=notify_test))
    if write_test:
        checks, untested = _write_tests(loaded), Check("write test", "warning", "it has no driver")
        for subject in subjects:
            if subject.kind == "station":
                subject.checks.append(checks.get(subject.id, untested))
    grades = [check.grade for subject in subjects for check in subject.checks]
    counts = {grade: sum(each == grade for each in grades) for grade in _STYLES}
    if as_json:
        graded = [asdict(subject) | {"grade": subject.grade} for subject in subjects]
        print_json({"version": 1, "counts": counts, "subjects": graded})
    else:
        _print(subjects)
        print("checks: " + ", ".join(f"{count} {grade}" for grade, count in counts.items()))
    raise typer.Exit(1 if counts["failed"] else 0)


def _write_tests(site: "Site") -> dict[str, "Check"]:
    """A running daemon does it, since only one may write to a station."""
    from framewarden.cli.daemon_client import ask_daemon
    from framewarden.daemon.write_test import write_tests
    from framewarden.decide.diagnosis import Check
    from framewarden.state.folder import InUse

    try:
        return write_tests(site)
    except InUse:
        entries = ask_daemon(site, "/api/v1/write-test", {}, _WRITE_TEST_WITHIN_S)["stations"]
        return {entry.pop("id"): Check(**entry) for entry in entries}


def _print(subjects: list["Subject"]) -> None:
    from rich.text import Text

    out = console()
    width = max(len(check.name) for subject in subjects for check in subject.checks)
    for subject in subjects:
        out.print(f"{subject.kind} {subject.id}", style="bold")
        for check in subject.checks:
            found = check.value + (f"; limit: {check.limit}" if check.limit else "")
            grade = f"{check.grade:<7}", _STYLES[check.grade]
            line = Text.assemble("  ", grade, f"  {check.name:<{width}}  {_plain(found)}")
            out.print(line, soft_wrap=True)
            if check.mend:
                out.print(f"{'':<{width + 13}}mend: {_plain(check.mend)}", soft_wrap=True)
        out.print()


def _plain(text: str) -> str:
    """A device's words must not drive the terminal."""
    return "".join(char if char.isprintable() else " " for char in text)
