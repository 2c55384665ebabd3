"""`framewarden replay`."""

import json
from typing import Annotated

import typer

from framewarden.cli.options import AsJson, SiteFile
from framewarden.cli.output import print_json


def register(app: typer.Typer) -> None:
    app.command()(replay)


def replay(
    site: SiteFile,
    number: Annotated[
        int | None,
        typer.Argument(
            min=1, max=2**62, help="A decision's number in `history`. Default: the latest."
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Recompute a past decision from its stored inputs. Exit 1 if it differs."""
    from framewarden.files.site import load_site
    from framewarden.state.offline import journal_of
    from framewarden.state.replaying import replayed

    with journal_of(load_site(site)) as db:
        (number, event, inputs), record, again = replayed(db, number)
    same, limiting = again.agrees_with(record, event.name), again.interference.limiting
    if as_json:
        action = again.action.model_dump() if again.action else None
        print_json(
            {
                "id": number,
                "time": event.time,
                "station": event.station,
                "same": same,
                "recorded": {"power_cap_dbm": record.cap_dbm, "action": record.action.model_dump()},
                "recomputed": {"power_cap_dbm": again.cap_dbm, "action": action},
                "inhibits": [each.as_json() for each in again.inhibits],
                "right_of_way": record.model_dump(
                    include={"rule", "yield_to", "at_fault", "because"}
                ),
                "limiting_path": limiting.as_json() if limiting else None,
                "inputs": {**inputs, "decision": json.loads(event.decision or "")},
            }
        )
    else:
        count = len(inputs.get("neighbour", []))
        print(f"Decision {number}, {event.station}, {event.time}; neighbours known: {count}")
        was = "would " * event.name.startswith("would-") + record.action.label
        print(f"  recorded    cap {record.cap_dbm:.2f} dBm; {was}")
        label = "would " * (not again.is_written) + again.action.label if again.action else None
        print(f"  recomputed  cap {again.cap_dbm:.2f} dBm; {label or 'do nothing'}")
        if cause := record.situation.must_be_off or (limiting and limiting.message):
            print(f"  because     {cause}")
        if record.because:
            print(f"  by          {record.because}")
        for inhibit in again.inhibits:
            print(f"  inhibit     {inhibit.text}")
        print("The same." if same else f"DIFFERENT from what framewarden {record.made_by} decided.")
    raise typer.Exit(0 if same else 1)
