"""All that a controller can ask for. The runner carries them out in order."""

from dataclasses import dataclass

from framewarden.decide.control.cut_record import Action
from framewarden.decide.control.decision_record import DecisionRecord
from framewarden.decide.control.interlock import Permit
from framewarden.decide.diagnosis import Check
from framewarden.decide.relocation.particulars import Particulars
from framewarden.model.reading import CellsOn
from framewarden.model.rows import RowChanges


@dataclass(frozen=True)
class Save:
    """In one transaction."""

    rows: RowChanges


@dataclass(frozen=True)
class Note:
    """An event for the journal."""

    kind: str
    name: str
    message: str
    facts: str | None = None  # JSON


@dataclass(frozen=True)
class JournalDecision:
    """With the neighbours and conditions that it rested on."""

    name: str
    message: str
    record: DecisionRecord


@dataclass(frozen=True)
class Declare:
    """Its declaration and its alarms may have changed."""


@dataclass(frozen=True)
class Wake:
    """Send a Tick now, or as soon as the station is free."""


@dataclass(frozen=True)
class PollWithin:
    seconds: float


@dataclass(frozen=True)
class WriteParticulars:
    document: Particulars


@dataclass(frozen=True)
class WriteTested:
    check: Check


# Calls. Only one is under way at a time, and its answer is an event.


@dataclass(frozen=True)
class Poll:
    pass


@dataclass(frozen=True)
class Flush:
    pass


@dataclass(frozen=True)
class Write:
    permit: Permit
    cells_on: CellsOn

    @property
    def action(self) -> Action:
        return self.permit.action


Call = Poll | Flush | Write
Effect = (
    Save
    | Note
    | JournalDecision
    | Declare
    | Wake
    | PollWithin
    | WriteParticulars
    | WriteTested
    | Call
)
