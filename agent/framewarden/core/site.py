"""A site's core. The daemon, the commands that read its state and the simulation all run this.

Each method that takes the time is one step, and returns its effects, each with its station's id;
the site's own have an empty one. Reading changes nothing.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from framewarden.core.surroundings import FixedTerrain, Link, NoLink, Terrain
from framewarden.decide.alarms import du_alarms
from framewarden.decide.compliance import Requirements
from framewarden.decide.control import controller, events, obeying, station_rows, succession
from framewarden.decide.control.cut_record import CutRecord
from framewarden.decide.control.decision_record import Grounds, inputs_by_role
from framewarden.decide.control.effects import Declare, Effect, Note, Save, Wake
from framewarden.decide.control.state import (
    Assessment,
    Setup,
    StationState,
    StationView,
    address_of,
)
from framewarden.decide.control.station_alarms import cut_text, station_alarms
from framewarden.decide.declaring import declaration_of
from framewarden.decide.interference.assessor import StationInterference
from framewarden.decide.relocation.tracking import Samples
from framewarden.decide.right_of_way import words
from framewarden.decide.right_of_way.assessment import RightOfWay
from framewarden.decide.right_of_way.conflicts import Conflicts, conflicts
from framewarden.decide.right_of_way.lifts import Lifts, lifted
from framewarden.decide.timing.verdict import HeardOffStep
from framewarden.exchange.neighbours.table import NeighbourTable
from framewarden.model.alarm import Alarm
from framewarden.model.declaration import Declaration
from framewarden.model.moment import Moment
from framewarden.model.rows import RowChanges, Rows, changed
from framewarden.model.site import Site
from framewarden.model.station import StationKey
from framewarden.state import agreements
from framewarden.state.journal import Inputs
from framewarden.state.schema import INCOMPLETE_ROW, OUT_OF_DATE

Effects = list[tuple[str, Effect]]

_COSTED_PER_TICK = 10


class Lineup(NamedTuple):
    """A site file's stations, matched with those that are known."""

    stations: dict[str, StationState]
    former: dict[str, str]  # the id that each known one had
    rows: Rows  # under the present ids
    effects: Effects


class SiteCore:
    def __init__(self, site: Site, rows: Rows, now: Moment, boot_id: str = "") -> None:
        """All that was saved is assembled here, and nowhere else."""
        self.site, self._boot_id = site, boot_id
        self.link: Link = NoLink()
        self.terrain: Terrain = FixedTerrain()
        self.agreements = agreements.load(rows)
        self.table = NeighbourTable(site, rows, now)
        self.stations: dict[str, StationState] = {}
        lineup = self.line_up(site, rows, now)
        self.stations, self._effects = lineup.stations, lineup.effects
        self.unreadable = [
            row for name in self.stations for row in station_rows.unreadable(lineup.rows, name)
        ]
        self.incomplete = "true" if self.table.damaged else rows.get(INCOMPLETE_ROW)
        self.rights = self.right_of_way(site, rows, self.table, self.stations)
        self.lifts: Lifts = {}
        self.left_behind: dict[str, str] = {}  # the cuts of stations that have left the site file
        self.date_confirmed_at_s = -math.inf  # by a person
        self.neighbour_orders = 0
        self._requirements: dict[str, Requirements] = {}
        self._look_for_left_behind(lineup.rows)

    # Reading

    @property
    def neighbours_heard(self) -> bool:
        """The retained messages have had their chance; after a loss of state, have come."""
        return self.link.waited and not (self.incomplete and self.site.mqtt)

    @property
    def forgotten(self) -> list[StationKey]:
        return sorted({key for state in self.stations.values() for key in self._forgotten(state)})

    def interference(self, name: str) -> StationInterference:
        return self.rights.interference.stations[name]

    def conflicts(self, name: str) -> tuple[Conflicts, Conflicts]:
        """Those that need somebody here, and those that are settled."""
        place = self.stations[name].place
        site = None if place.problem or place.breaches else place.placement.site
        return conflicts(self.rights, name, site.agreed_by if site else ())

    def view(self, name: str, now: Moment) -> StationView:
        return StationView(
            **vars(self.stations[name]),
            now=now,
            interference=self.interference(name),
            tolerance_ns=self.requirements(name).tolerance_ns,
        )

    def views(self, now: Moment) -> list[StationView]:
        return [self.view(name, now) for name in self.stations]

    def alarms(self) -> list[Alarm]:
        """The site's own."""
        texts = {}
        if self.left_behind:
            texts["cut_left_behind"] = (
                "; ".join(f"{name}: {text}" for name, text in self.left_behind.items())
                + "; it is no longer in the site file, so this will not be undone; "
                "put it back, or set it by hand, and reload"
            )
        if names := [f"{key[1]} of {key[0]}" for key in self.forgotten]:
            texts["neighbour_store_fault"] = (
                f"a cut was made for {', '.join(names)}, whose declaration is lost; it stays until"
                " they are heard again, or until `framewarden neighbours --remove`"
            )
        elif self.link.waited and not self.neighbours_heard:
            texts["neighbour_store_fault"] = (
                "the state was damaged, upgraded or restored, so a neighbour may be forgotten;"
                " no cut is undone until the broker has been heard"
            )
        found = [Alarm(name=name, station="", message=text) for name, text in texts.items()]
        return found + words.alarms(self.rights)

    def requirements(self, name: str) -> Requirements:
        operator = self.stations[name].station.operator
        if operator not in self._requirements:
            self._requirements[operator] = Requirements(operator, self.rights.conditions)
        self._requirements[operator].update(self.table.neighbours())
        return self._requirements[operator]

    def inputs(self) -> Inputs:
        """What a decision made now rests on."""
        return inputs_by_role(self.rights.conditions, self.rights.scene, self.terrain.grounds)

    def time_sources(
        self, name: str, clocks: Samples, heard: Sequence[HeardOffStep] = ()
    ) -> events.TimeSources:
        times_ns = [
            at_ns - sample.age_ns
            for sample, at_ns in clocks.values()
            if sample.state == "locked" and sample.whole_seconds_error == 0
        ]
        times_s = (each / 1e9 for each in (*times_ns, self.link.date_agreed_ns) if each)
        vouched_at_s = max([self.date_confirmed_at_s, *times_s])
        tolerance_ns = self.requirements(name).tolerance_ns
        return events.TimeSources(tolerance_ns, clocks, tuple(heard), vouched_at_s)

    def station_alarms(self, name: str, now: Moment) -> list[Alarm] | None:
        """None until its timing has been judged."""
        state, interference = self.stations[name], self.interference(name)
        if state.timing is None:
            return None
        return [
            *du_alarms(interference, *self.conflicts(name)[0], self.site.contacts),
            *station_alarms(state, interference, self.requirements(name), now),
        ]

    def declaration(self, name: str) -> Declaration | None:
        """None until its timing is judged, and a fix has had its chance to correct its position."""
        state = self.stations[name]
        if state.timing is None or not state.place.was_checked:
            return None
        intended, held = self.rights.intended(name), self.rights.held_pending()
        return declaration_of(state.observed, intended, state.timing, self.site, held)

    # Steps

    def start(self, now: Moment, *, rows_damaged: bool = False) -> Effects:
        """`rows_damaged`: somebody else could not read all of theirs about neighbours."""
        self.incomplete = "true" if rows_damaged else self.incomplete
        # One transaction, so that no crash leaves a loss forgotten and not yet acted on.
        rows = station_rows.LOSS.put("", None) | {INCOMPLETE_ROW: self.incomplete}
        saves = (effect.rows for _, effect in self._effects if isinstance(effect, Save))
        rows = {name: text for each in (*saves, rows) for name, text in each.items()}
        others = [each for each in self._effects if not isinstance(each[1], Save)]
        self._effects = [("", Save(rows)), *others]
        return self.reassess(now)

    def step(self, name: str, event: events.Event, now: Moment) -> Effects:
        """An event from one station's runner."""
        if self.table.changed:  # or its news would be put down to this event
            self._reassess(now, is_news=True)
        if isinstance(event, events.Polled):
            self._inform(name, now, is_news=False)
        was_checked = self.stations[name].place.was_checked
        self._apply(name, event, now)
        if isinstance(event, events.Polled | events.StillWaiting):
            state = self.stations[name]
            if _place(self.rights, state) or state.place.was_checked != was_checked:
                self._reassess(now, is_news=False)
        if isinstance(event, events.Polled):
            self._apply(name, events.Tick(), now)
        return self._taken()

    def order(self, orders: Mapping[str, events.Ordered], now: Moment) -> Effects:
        """For all of these stations or, if one refuses and raises InputError, for none."""
        steps = {n: controller.step(self.stations[n], each, now) for n, each in orders.items()}
        for name, (self.stations[name], effects) in steps.items():
            self._effects += [(name, effect) for effect in effects]
        return self.reassess(now)

    def reassess(self, now: Moment, *, again: int = 0) -> Effects:
        """After any change of the neighbours, the link or the terrain."""
        for state in self.stations.values():
            _place(self.rights, state)
        shown = self.rights.survey, self.rights.held_pending()
        self._reassess(now, is_news=True, again=again)
        if self.incomplete and self.link.connected:  # only now: they were judged as if it were
            self.incomplete = None
            self._effects.append(("", Save({INCOMPLETE_ROW: None})))
            self._reassess(now, is_news=True)
        if shown != (self.rights.survey, self.rights.held_pending()):
            self._effects += [(name, Wake()) for name in self.stations]
        return self._taken()

    def connected(self, now: Moment) -> Effects:
        """Our first word to the broker says whom we hold pending."""
        for name, state in self.stations.items() if self._may_be_out_of_date else ():
            if last := self.link.left_on_broker.get(state.station.key):
                station = last.intended.applied_to(last.station) if last.intended else last.station
                self._apply(name, events.LastDeclared(station, self.incomplete == OUT_OF_DATE), now)
        return [*self.reassess(now), *((name, Declare()) for name in self.stations)]

    def tick(self, now: Moment) -> Effects:
        """About once a second."""
        for name, state in self.stations.items():
            if obeying.needs_upkeep(state, now):
                self._effects.append((name, Wake()))
        return self.reassess(now, again=_COSTED_PER_TICK)

    def agreements_changed(self, now: Moment) -> Effects:
        for name, state in self.stations.items():
            setup = replace(state.setup, sites=self.agreements.sites_of(state.station))
            self._apply(name, events.Reloaded(setup), now)
        return self.reassess(now)

    def remove_cause(self, neighbour: StationKey, now: Moment) -> None:
        for name in self.stations:
            self._apply(name, events.CauseRemoved(neighbour), now)

    def unsaved(self) -> RowChanges:
        """Saved with the declarations that they are about, or a restart would accept those."""
        return self.rights.unsaved()

    def stop(self) -> Effects:
        return [(name, Save(station_rows.timing_row(s))) for name, s in self.stations.items()]

    # Assembling, at a start and at a reload

    def line_up(self, site: Site, rows: Rows, now: Moment) -> Lineup:
        """It changes nothing."""
        wanted = {station.id: address_of(station) for station in site.stations}
        former, changes = succession.follow_equipment(rows, wanted)
        after = changed(rows, changes)
        effects: Effects = [("", Save(changes)), *_passed_on(rows, after, wanted)]
        stations = {}
        for station in site.stations:
            setup = Setup.of(station, site, self.agreements.sites_of(station), self._boot_id)
            event: events.Event = events.Reloaded(setup)
            if (state := self.stations.get(former.get(station.id, ""))) is None:
                state, event = station_rows.recalled(setup, after, now), events.Started()
            stations[station.id], own = controller.step(state, event, now)
            effects += [(station.id, effect) for effect in own]
        return Lineup(stations, former, after, effects)

    def right_of_way(
        self, site: Site, rows: Rows, table: NeighbourTable, stations: Mapping[str, StationState]
    ) -> RightOfWay:
        """Not yet reviewed."""
        rights, answers = RightOfWay(site, rows, table), list(self.agreements.answered.values())
        rights.acceptance.take_answers(answers, _today(stations))
        rights.acceptance.memory_lost = self._has_lost_memory
        for state in stations.values():
            rights.acceptance.owed.update(k for k in state.cut.cut_for if not table.has_heard(k))
            _place(rights, state)
        return rights

    def adopt(self, site: Site, lineup: Lineup) -> None:
        self.site, self.stations, self._requirements = site, lineup.stations, {}
        self._effects += lineup.effects
        self._look_for_left_behind(lineup.rows)

    def _look_for_left_behind(self, rows: Rows) -> None:
        """Nothing will undo these. One that is still missing at the next reload is given up."""
        told, self.left_behind = self.left_behind, {}
        for name in station_rows.CUT.names(rows):
            cut = None if name in self.stations else station_rows.CUT.read(rows, name)
            if cut and name in told:
                self._effects.append(("", Save(station_rows.CUT.put(name, CutRecord()))))
            elif cut and (text := cut_text(cut, unseen=True)):
                orders = station_rows.orders_in(rows, name)
                locks = (f", and it is under {each.label}" for each in orders if each.locks_out)
                self.left_behind[name] = text + "".join(locks)

    # Joining the parts

    @property
    def _may_be_out_of_date(self) -> bool:
        """The state is lost or restored, or there never was any."""
        return bool(self.incomplete) or self.rights.is_new

    def _apply(self, name: str, event: events.Event, now: Moment) -> None:
        self.stations[name], effects = controller.step(self.stations[name], event, now)
        self._effects += [(name, effect) for effect in effects]

    @property
    def _has_lost_memory(self) -> bool:
        return self.incomplete not in (None, OUT_OF_DATE)

    def _taken(self) -> Effects:
        effects, self._effects = self._effects, []
        return effects

    def _reassess(self, now: Moment, *, is_news: bool, again: int = 0) -> None:
        rights, before = self.rights, self.rights.rulings
        rights.acceptance.memory_lost = self._has_lost_memory
        rights.acceptance.take_answers(self.agreements.answered.values(), _today(self.stations))
        is_told = self.link.connected and all(s.place.was_checked for s in self.stations.values())
        changes: dict[StationKey, str] = {}
        for key, name, text in rights.review(
            now.unix_s, self.terrain, connected=is_told, again=again
        ):
            if name in ("changed", "gone"):
                changes.setdefault(key, text)
            self._effects.append(("", Note("neighbour", name, f"{key[1]} of {key[0]}: {text}")))
        self.lifts = lifted(self.lifts, changes, before, rights.rulings, now)
        for name in self.stations:
            self._inform(name, now, is_news=is_news)

    def _inform(self, name: str, now: Moment, *, is_news: bool) -> None:
        state, ruling = self.stations[name], self.rights.rulings[name]
        cause = ruling.yield_to
        assessment = Assessment(
            ruling.cap_dbm,
            Grounds() if ruling.rule is None else words.grounds(self.rights, name, ruling),
            cause if cause and self.table.has_heard(cause) else None,
            self._forgotten(state),
            self.neighbours_heard,
            not self.terrain.in_doubt,
            self._may_be_out_of_date and not self.link.waited,
        )
        if state.place.move:
            path = self.interference(name).limiting
            assessment = replace(
                assessment,
                neighbour_count=len(self.table.neighbours()),
                limiting_path=path.label if path else None,
                connected=self.link.connected,
                published=self.link.is_published(state.station.key),
            )
        if assessment != state.assessment:
            self._apply(name, events.Assessed(assessment, is_news), now)

    def _forgotten(self, state: StationState) -> tuple[StationKey, ...]:
        return tuple(key for key in state.cut.cut_for if not self.table.has_heard(key))


def _place(rights: RightOfWay, state: StationState) -> bool:
    on_air, place = state.on_air, state.place
    return rights.place(on_air, place.placement.station, place.as_agreed(on_air.station))


def _today(stations: Mapping[str, StationState]) -> date | None:
    """The last good date, which no jump of the clock moves."""
    return next(iter(stations.values())).place.record.today


def _passed_on(before: Rows, after: Rows, wanted: Mapping[str, object]) -> Effects:
    """The journal's account of orders follows the equipment too."""
    effects: Effects = []
    for name in sorted({*succession.stations_in(before), *wanted}):
        had, has = ({o.id: o for o in station_rows.orders_in(r, name)} for r in (before, after))
        for key in sorted(had.keys() ^ has.keys()):
            order, stands = has.get(key) or had[key], key in has
            message = f"{order.label} has passed {'to' if stands else 'from'} {name}"
            effects.append((name, obeying.journalled(order, "passed-on", message, stands=stands)))
    return effects
