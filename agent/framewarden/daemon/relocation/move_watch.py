"""Seeing one station's move through. It only ever asks enforcement to keep RF off."""

import asyncio
import secrets
from pathlib import Path

from framewarden.daemon.relocation.place_watch import PlaceWatch
from framewarden.decide.observed import Observed
from framewarden.decide.relocation import particulars, site_terms
from framewarden.decide.relocation.move import STEPS, TITLES, Move, Passed, StepCheck, step_move
from framewarden.decide.relocation.move_checks import VOUCHABLE, MoveEvidence, findings
from framewarden.decide.relocation.particulars import Particulars
from framewarden.decide.relocation.site_terms import Stand
from framewarden.decide.relocation.whereabouts import contains
from framewarden.exchange.clock import utc_now
from framewarden.files.durable import write_durably
from framewarden.model.alarm import Alarm
from framewarden.model.errors import InputError
from framewarden.model.relocation import AgreedSite, at_agreed_site

NOTIFICATIONS = "notifications"

_NEXT_POLL, _WRITING = "waiting for the next poll", "the particulars are being written"


def particulars_path(state_dir: Path, move_id: str, suffix: str) -> Path:
    return state_dir / NOTIFICATIONS / f"move-{move_id}.{suffix}"


class MoveWatch:
    """Its commands raise InputError, and have then changed nothing."""

    def __init__(self, place: PlaceWatch, state_dir: Path) -> None:
        self._place, self._state_dir = place, state_dir
        self._writing: tuple[str, asyncio.Future[str | None]] | None = None
        self._rf_on: bool | None = None
        self.waiting_for = _NEXT_POLL

    @property
    def move(self) -> Move | None:
        """The one in progress."""
        move = self._place.record.move
        return None if move is None or move.ended else move

    @property
    def must_be_off(self) -> str | None:
        move = self.move
        return f"it is moving to '{move.site.name}'" if move and move.keeps_rf_off else None

    @property
    def is_brisk(self) -> bool:
        """The next poll may well pass a step, so it should not wait for a slow pace."""
        return self.move is not None and self.waiting_for in (_NEXT_POLL, _WRITING)

    def plan(
        self,
        site: AgreedSite,
        observed: Observed,
        height_m: float | None,
        azimuth_deg: float | None,
    ) -> Move:
        """A move that could start now. The mounting is the site's own unless it is given."""
        if self.move:
            raise InputError(f"a move to '{self.move.site.name}' is in progress; cancel it first")
        place = self._place
        if why := site_terms.why_not_here(site.position, site, [site], place.record.today):
            raise InputError(why)
        given = {"height_m": height_m, "azimuth_deg": azimuth_deg}
        target = site_terms.stand_of(at_agreed_site(place.written, site), site.name).model_copy(
            update={key: value for key, value in given.items() if value is not None}
        )
        there = site_terms.standing(observed.station, target)
        if breaches := site_terms.mounting_breaches(there, site):
            raise InputError(f"at '{site.name}', {'; '.join(each.text for each in breaches)}")
        return self._new_move(site, target)

    def begin(self, move: Move) -> None:
        target, self.waiting_for = move.target, _NEXT_POLL
        mounting = f"antenna {target.height_m:g} m high at azimuth {target.azimuth_deg:g}"
        self._place.tell("started", f"move {move.id} to '{move.site.name}' started: {mounting}")
        self._place.keep(move=move)

    def cancel(self) -> None:
        move = self._in_progress()
        self._place.tell("cancelled", f"move {move.id} to '{move.site.name}' cancelled")
        self._place.keep(move=move.model_copy(update={"ended": "cancelled"}))

    def vouch(self) -> None:
        """A person's word for the present step. It never overrules a measurement."""
        move = self._in_progress()
        measured = self._place.fix if move.step == "position" else self._rf_on
        if move.step not in VOUCHABLE or measured is not None:
            raise InputError(
                f"'{TITLES[move.step]}' is measured, so your word cannot stand in for it: "
                f"{self.waiting_for}"
            )
        changes: dict[str, object] = {
            "move": move.model_copy(update={"vouched": tuple({*move.vouched, move.step})})
        }
        if move.step == "position":
            changes["confirmed"] = move.target.position
        self._place.tell("vouched", f"the operator vouches for: {TITLES[move.step]}")
        self._place.keep(**changes)

    def note_rf(self, rf_on: bool | None) -> None:
        """After each poll. Going on the air at another agreed site is a move too."""
        self._rf_on, place = rf_on, self._place
        site, stand, record = place.placement.site, place.placement.stand, place.record
        if self.move or site is None or stand == record.settled:
            return
        if contains(site, record.settled.position):
            place.keep(settled=stand)
        elif record.confirmed and rf_on is not False and not place.forbidden:
            found = {"position": Passed(at=utc_now(), text="found there")}
            changes = {"announced": False, "step": "particulars", "passed": found}
            move = self._new_move(site, stand).model_copy(update=changes)
            place.tell("unannounced", f"on the air at '{site.name}' with no move announced")
            place.keep(move=move, settled=stand)

    def advance(self, move: Move, observed: Observed, seen: MoveEvidence) -> None:
        place = self._place
        found = findings(move, place.placement, place.fix, place.forbidden, seen)
        found["particulars"] = StepCheck(None, _WRITING)
        if move.step == "particulars":
            found["particulars"] = self._write_particulars(move, observed, seen)
        after = step_move(move, found, utc_now())
        self.waiting_for = _NEXT_POLL if found[after.step].met else found[after.step].text
        if after is move:
            return
        if STEPS.index(after.step) < STEPS.index(move.step):
            place.tell("back", f"back to '{TITLES[after.step]}': {self.waiting_for}")
        else:
            place.tell(move.step, f"{TITLES[move.step]}: {found[move.step].text}")
        place.keep(move=after, **{"settled": move.target} if after.step == "particulars" else {})

    def alarms(self) -> list[Alarm]:
        if (move := self.move) is None:
            return []
        name = self._place.station.id
        message = f"{name}: moving to '{move.site.name}'; {self.waiting_for}"
        return [Alarm(name="move_in_progress", station=name, message=message)]

    def _in_progress(self) -> Move:
        if self.move is None:
            raise InputError(f"{self._place.station.id} has no move in progress")
        return self.move

    def _new_move(self, site: AgreedSite, target: Stand) -> Move:
        stamp = utc_now().replace("-", "").replace(":", "")
        origin = self._place.record.settled
        return Move(id=f"{stamp}-{secrets.token_hex(3)}", site=site, origin=origin, target=target)

    def _write_particulars(self, move: Move, observed: Observed, seen: MoveEvidence) -> StepCheck:
        """In a thread, so that a slow disk holds up no cut. A failure is tried again."""
        path = particulars_path(self._state_dir, move.id, "html")
        if self._writing and self._writing[0] == move.id:
            if not self._writing[1].done():
                return StepCheck(None, self.waiting_for)
            problem, self._writing = self._writing[1].result(), None
            return StepCheck(False, problem) if problem else StepCheck(True, str(path))
        target, fix = move.target, self._place.fix
        if "antenna.azimuth_deg" in observed.measured:
            target = target.model_copy(update={"azimuth_deg": observed.station.antenna.azimuth_deg})
        document = Particulars(
            move=move.model_copy(update={"target": target}),
            station=site_terms.standing(observed.station, target),
            fix=fix.position if fix else None,
            power_dbm=seen.power_dbm,
            power_cap_dbm=seen.cap_dbm,
        )
        self._writing = move.id, asyncio.ensure_future(asyncio.to_thread(_write, path, document))
        return StepCheck(None, self.waiting_for)


def _write(path: Path, document: Particulars) -> str | None:
    try:
        write_durably(path.with_suffix(".json"), document.model_dump_json(indent=2) + "\n")
        write_durably(path, particulars.as_html(document))
    except OSError as error:
        return f"{path} cannot be written: {error.strerror}"
    return None
