"""`framewarden replay`."""

import math
from typing import Annotated

import typer

from framewarden.cli.options import AsJson, SiteFile
from framewarden.cli.output import print_json
from framewarden.model.errors import InputError

_SAME_CAP_DB = 0.001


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
    from pydantic import ValidationError

    from framewarden.decide.control import decision_record as records
    from framewarden.files.site import load_site
    from framewarden.state import journal
    from framewarden.state.offline import journal_of

    with journal_of(load_site(site)) as db:
        found = journal.decision(db, number)
    if found is None:
        which = "no decision" if number is None else f"no decision numbered {number}"
        raise InputError(f"the journal has {which}; `history --kind decision` lists them")
    number, event, inputs = found
    try:
        record = records.DecisionRecord.model_validate_json(event.decision or "")
        again = records.replay(event.station, record, inputs)
    except (ValidationError, KeyError):
        raise InputError(f"the inputs of decision {number} are damaged") from None
    cap_dbm, limiting = record.situation.cap_dbm, again.interference.limiting
    same = again.action == record.action and math.isclose(
        again.cap_dbm, cap_dbm, abs_tol=_SAME_CAP_DB
    )
    if as_json:
        action = again.action.model_dump() if again.action else None
        print_json(
            {
                "id": number,
                "time": event.time,
                "station": event.station,
                "same": same,
                "recorded": {"power_cap_dbm": cap_dbm, "action": record.action.model_dump()},
                "recomputed": {"power_cap_dbm": again.cap_dbm, "action": action},
                "right_of_way": record.model_dump(include=set(records.Grounds.model_fields)),
                "limiting_path": limiting.as_json() if limiting else None,
                "inputs": {**inputs, "decision": record.model_dump(mode="json")},
            }
        )
    else:
        count = len(inputs.get("neighbour", []))
        print(f"Decision {number}, {event.station}, {event.time}; neighbours known: {count}")
        print(f"  recorded    cap {cap_dbm:.2f} dBm; {record.action.label}")
        label = again.action.label if again.action else "do nothing"
        print(f"  recomputed  cap {again.cap_dbm:.2f} dBm; {label}")
        if (
            cause := record.situation.lockout
            or record.situation.must_be_off
            or (limiting and limiting.message)
        ):
            print(f"  because     {cause}")
        if record.because:
            print(f"  by          {record.because}")
        print("The same." if same else f"DIFFERENT from what framewarden {record.made_by} decided.")
    raise typer.Exit(0 if same else 1)
