"""One station's loop: observe, assess, decide, act and tell."""

import asyncio
import time
from dataclasses import replace
from functools import partial

from framewarden.daemon.poller import Pace
from framewarden.daemon.relocation.move_watch import MoveWatch
from framewarden.daemon.relocation.place_watch import PlaceWatch
from framewarden.daemon.station.context import SiteContext
from framewarden.daemon.station.control import proof_row, write_test
from framewarden.daemon.station.memory import StationMemory
from framewarden.decide import alarms
from framewarden.decide.control.cut_record import Action
from framewarden.decide.control.decision_record import Grounds
from framewarden.decide.control.situation import Situation, is_too_deep
from framewarden.decide.declaring import declaration_of
from framewarden.decide.diagnosis import Check
from framewarden.decide.interference.assessor import StationInterference
from framewarden.decide.news import News
from framewarden.decide.observed import Observed, observe
from framewarden.decide.relocation.move_checks import MoveEvidence
from framewarden.decide.right_of_way import words
from framewarden.decide.right_of_way.caps import Ruling
from framewarden.decide.timing.verdict import step_timing, timing_alarms
from framewarden.equipment.connect import open_driver
from framewarden.equipment.driver import Driver
from framewarden.model.alarm import Alarm
from framewarden.model.on_air import OnAir
from framewarden.model.reading import Controls, Reading
from framewarden.model.site import LocalStation
from framewarden.model.station import StationKey
from framewarden.model.timing import TimingVerdict
from framewarden.state.journal import Inputs

_FRESH_S = 2.0  # a write rests on a reading no older than this
_CONFIRM_WITHIN_S = 1.0  # however slow the polling, a doubt is settled this soon
_HEAD_START_S = 0.1
_JUDGE_EVERY_S = 1.0
_NEXT_STEP_S = 0.2
_NO_DRIVER = Reading(controls=Controls(note="it has no driver"))


class StationWatch:
    def __init__(
        self, station: LocalStation, memory: StationMemory, context: SiteContext, phase: float
    ) -> None:
        self.station, self.memory, self._context = station, memory, context
        self._site = context.site
        self._written = station.public
        self._driver = open_driver(station.driver, self._written) if station.driver else None
        self._interval_s = station.interval_s(self._site.poll_interval_s)
        self._pace = Pace(self._interval_s, phase)
        self._timing_settings = self._site.timing_by_clocks(station)
        self._news = News()
        self.place = PlaceWatch(station, self._site, context.negotiator, context.store)
        self.moves = MoveWatch(self.place, self._site.state_dir)
        self.observed = self._observe()
        self.timing: TimingVerdict | None = None
        self.has_polled = False
        self._proof = proof_row(station, proven=True)
        self._tests: list[asyncio.Future[Check]] = []

    def start(self) -> None:
        self.place.start()
        self.observed = self._observe()
        self._put_on_air(self._site.rulebook.frames.tolerance_ns)  # until the first poll

    @property
    def ruling(self) -> Ruling:
        return self._context.assessment.rulings[self.station.id]

    @property
    def grounds(self) -> Grounds:
        """The rule that holds it below its licence, if any does."""
        name, ruling = self.station.id, self.ruling
        if self.memory.orders.lockout:
            return Grounds(rule=6, because="rule 6: a person's order; nobody is at fault")
        if self.place.forbidden and not self.moves.must_be_off:
            because = f"rule 2: {name} is at fault, being outside its agreed terms"
            return Grounds(rule=2, at_fault=name, because=because)
        if self.must_be_off or ruling.rule is None or self.ceiling_dbm < ruling.cap_dbm:
            return Grounds()
        return words.grounds(self._context.assessment.rights, name, ruling)

    @property
    def control_is_proven(self) -> bool:
        return self._proof.items() <= self._context.store.rows.items()

    def lock_out(self, reason: str) -> None:
        custody = self.memory.actuator.state.custody
        stood_dbm = custody.seen_dbm if custody.is_cut else self.ceiling_dbm
        self.memory.orders.lock_out(reason, None if custody.switched_off else stood_dbm)

    async def test_writing(self) -> Check:
        """In its own turn, so that it cannot write an old power over a cut."""
        self._tests.append(test := asyncio.Future[Check]())
        self.poll_soon()
        return await test

    @property
    def interference(self) -> StationInterference:
        return self._context.assessment.picture.interference.stations[self.station.id]

    @property
    def tolerance_ns(self) -> int:
        return self._context.assessment.requirements(self.station.operator).tolerance_ns

    @property
    def ceiling_dbm(self) -> float:
        return self.place.ceiling_dbm

    @property
    def must_be_off(self) -> str | None:
        return self.moves.must_be_off or self.place.forbidden

    @property
    def cap_dbm(self) -> float:
        return min(self.ruling.cap_dbm, self.ceiling_dbm)

    @property
    def forgotten(self) -> list[StationKey]:
        """Whom the cut was made for, and we now know nothing of."""
        cut_for, table = self.memory.actuator.state.custody.cut_for, self._context.exchange.table
        return [key for key in cut_for if not table.has_heard(key)]

    def wake(self) -> None:
        self._pace.wake()

    def poll_soon(self) -> None:
        self._pace.hurry(0)
        self._pace.wake()

    async def close(self) -> None:
        self.memory.save_timing()
        if self._driver:
            await self._driver.close()

    async def turn(self) -> None:
        """Waits for the next poll or for news, and does all that follows from it."""
        ticks = await self._pace.wait()
        self.memory.polled.missed += max(0, ticks - 1)
        polled = ticks > 0 or not self.has_polled or self._cut_would_be_blind()
        if polled:
            async with asyncio.TaskGroup() as group:
                await self._judge_until(group.create_task(self._read()))
            self._take_reading()
        while (action := self._decide(polled=polled)) and self._driver:
            await self._act(self._driver, action)  # the state machine bounds its attempts
            self._take_reading()
            polled = True
        self._tell()
        if self._tests and self._driver:
            check = await write_test(self._driver)
            self._context.store.note("write", self.station.id, "write-test", check.value)
            self._note_control(proven=check.grade == "ok")
            while self._tests:
                if not (test := self._tests.pop()).done():
                    test.set_result(check)
        if self.moves.is_brisk:
            self._pace.hurry(self.station.interval_s(_NEXT_STEP_S))
        elif self.memory.actuator.decision.unsettled or self.place.doubt_grew:
            self._pace.hurry(self.station.interval_s(_CONFIRM_WITHIN_S))

    async def _act(self, driver: Driver, action: Action) -> None:
        """The write goes ahead of the alarms that led to it, but a slow one cannot hold them up."""

        async def write_and_read_back() -> None:
            await self.memory.actuator.write(driver, action, self._site.enforcement)
            await self._read()
            if action.power_dbm is not None or self.memory.actuator.last_write_problem:
                reading = self.memory.polled.value
                self._note_control(proven=bool(reading and action.shows_in(reading)))

        async with asyncio.TaskGroup() as group:
            call = group.create_task(write_and_read_back())
            await asyncio.wait([call], timeout=_HEAD_START_S)
            self._tell()
            await self._judge_until(call)

    def _note_control(self, *, proven: bool) -> None:
        if proven != self.control_is_proven:
            self._context.store.put(proof_row(self.station, proven=proven))

    async def _judge_until(self, call: asyncio.Task[None]) -> None:
        """A station that is slow to answer must not hold up its own timing verdict or alarms."""
        while not (await asyncio.wait([call], timeout=_JUDGE_EVERY_S))[0]:
            self._weigh_news()
            self._judge()
            self._tell()

    def _cut_would_be_blind(self) -> bool:
        stale = (self.memory.polled.age_s or 0) > _FRESH_S
        return stale and self.memory.polled.error is None and self.cap_dbm < self.observed.power_dbm

    async def _read(self) -> None:
        if self._driver:
            await self.memory.polled.poll(self._driver.read)

    def _weigh_news(self) -> None:
        off = bool(self.moves.must_be_off or self.place.problem)
        revision = self._context.assessment.rights.revision
        self._news = self._news.weighed(revision, self.cap_dbm, ordered_off=off)

    def _take_reading(self) -> None:
        self._weigh_news()
        self.place.locate(self.memory.polled, self._context.clocks, self._context.date_vouched_at_s)
        self.observed = self._observe()
        self.place.judge(self.observed)
        self._follow_move(self._judge())
        self.has_polled = True

    def _judge(self) -> TimingVerdict:
        timing = self._judge_timing()
        if self._put_on_air(timing.timeline_bound_ns):
            self._context.changed()
        return timing

    def _put_on_air(self, bound_ns: int | None) -> bool:
        seen = self.observed
        on_air = OnAir(
            station=seen.station,
            power_dbm=seen.power_dbm,
            rf_on=seen.rf_on,
            timing_bound_ns=bound_ns,
        )
        return self._context.assessment.place(on_air, self.place.placement.station)

    def _follow_move(self, timing: TimingVerdict) -> None:
        polled, exchange = self.memory.polled, self._context.exchange
        reading = polled.value if self._driver and not polled.error else None
        rf_on = reading.rf_on if reading and reading.live else None
        self.moves.note_rf(rf_on)
        if move := self.moves.move:
            seen = MoveEvidence(
                rf_on=rf_on,
                power_dbm=self.observed.power_dbm,
                cap_dbm=self.cap_dbm,
                enforcing=self._site.mode == "enforce" and not self.memory.hold.left_s,
                timing=timing,
                interference=self.interference,
                decision=self.memory.actuator.decision,
                neighbour_count=len(exchange.neighbours()),
                has_broker=self._site.mqtt is not None,
                heard=self._context.settled and (exchange.connected or self._site.mqtt is None),
                published=exchange.is_published(self.station.key),
            )
            self.moves.advance(move, self.observed, seen)

    def _observe(self) -> Observed:
        polled = self.memory.polled
        reading = polled.value if self._driver else None
        observed = observe(self.place.placement.station, reading, reachable=not polled.unreachable)
        if self.place.measured:
            return replace(observed, measured=(*observed.measured, "position"))
        return observed

    def _judge_timing(self) -> TimingVerdict:
        before = self.timing
        self.memory.timing, timing = step_timing(
            self.memory.timing,
            self._timing_settings,
            self.tolerance_ns,
            self.memory.polled.last if self._driver else None,
            {name: clock.last for name, clock in self._context.clocks.items() if clock.last},
            time.monotonic_ns(),
            poll_interval_s=self._interval_s,
            has_driver=self._driver is not None,
        )
        timing = self._context.listeners.weigh(self.station, timing, self.tolerance_ns)
        if before is None or _timing_gist(before) != _timing_gist(timing):
            self.memory.save_timing()
        self.timing = timing
        return timing

    def _decide(self, *, polled: bool) -> Action | None:
        memory = self.memory
        orders, hold, move = memory.orders, memory.hold, self.moves.move
        orders.tick(
            switched_off=memory.actuator.state.custody.switched_off,
            held=bool(hold.reason) and not hold.restores,
            date_in_doubt=self.place.date_in_doubt,
        )
        hold.tick()
        self._weigh_news()
        held = self._site.mode == "enforce" and hold.left_s > 0
        give_back_dbm = self.ceiling_dbm if hold.left_s and hold.restores else None
        if self._site.mode == "observe" and not hold.left_s:
            give_back_dbm = orders.just_released_to_dbm  # nothing else would undo the lockout
        reading = None if memory.polled.error else memory.polled.value
        cause = self.ruling.yield_to
        situation = Situation(
            now_s=time.monotonic(),
            mode="hold" if held else self._site.mode,
            cap_dbm=self.cap_dbm,
            licensed_dbm=self.station.carrier.power_dbm,
            must_be_off=self.must_be_off,
            reading=reading if self._driver else _NO_DRIVER,
            polled=polled,
            news=self._news.fresh,
            cause=cause if cause and self._context.exchange.table.has_heard(cause) else None,
            may_restore=self._may_restore(),
            lockout=f"locked out: {orders.lockout}" if orders.lockout else None,
            give_back_dbm=give_back_dbm,
            rf_may_come_on=orders.rf_may_come_on(moving=bool(move and move.announced)),
            approved_dbm=orders.approved_dbm,
        )
        self._news = self._news.decided(situation.cap_dbm)
        settings = self._site.enforcement
        if orders.approved_dbm is not None and situation.may_restore and situation.reading:
            unapproved = situation.model_copy(update={"approved_dbm": None})
            if not is_too_deep(memory.actuator.state.custody, unapproved, settings):
                orders.approve(None)  # its cause is over
        return memory.actuator.decide(
            situation, settings, self.ceiling_dbm, partial(self._explain, situation)
        )

    def _may_restore(self) -> bool:
        """Not while the cause may only be out of sight: a neighbour, timing, position, terrain."""
        assert self.timing
        in_grace = self.timing.until_unsynchronised_s is not None
        in_doubt = self.place.in_doubt or self._context.assessment.terrain.in_doubt
        return self._context.settled and not (self.forgotten or in_grace or in_doubt)

    def _explain(self, situation: Situation, action: Action) -> tuple[str, Grounds, Inputs]:
        ruling, off = self.ruling, situation.lockout or self.must_be_off
        reason = alarms.reason_for(action, ruling, self.ceiling_dbm, off)
        if action.kind in ("restore", "rf-on") and situation.give_back_dbm is not None:
            reason = "a person has ordered it"
        return reason, self.grounds, self._context.assessment.inputs()

    def declare(self) -> None:
        if self.timing:
            held = self._context.assessment.rights.held_pending()
            declaration = declaration_of(self.observed, self.timing, self._site, held)
            self._context.exchange.declare(declaration)

    def _tell(self) -> None:
        assert self.timing
        standing = self._alarms(self.timing)
        self._context.board.update(self.station.id, standing)
        self.declare()
        self._context.exchange.announce(self.station.key, standing)

    def _alarms(self, timing: TimingVerdict) -> list[Alarm]:
        name, interference, memory = self.station.id, self.interference, self.memory
        requirements = self._context.assessment.requirements(self.station.operator)
        at_risk = alarms.at_risk(interference, timing)
        silence = memory.polled.error if memory.polled.unreachable else None
        decision = memory.actuator.decision
        if memory.polled.error and not silence:  # one lost datagram is not yet a failure
            decision = replace(decision, failure=None)
        orders, move = memory.orders, self.moves.move
        waiting = not (memory.hold.reason or orders.rf_may_come_on(moving=bool(move)))
        waits = orders.rf_waits if waiting else ""
        ours = memory.actuator.state.custody.switched_off or move or self.place.forbidden
        unexplained = not (self.observed.rf_on or ours)
        return [
            *alarms.du_alarms(name, interference),
            *requirements.alarms(self.observed.station, self._written, interference),
            *timing_alarms(name, timing, requirements.tolerance_ns, at_risk),
            *alarms.licence_alarms(self.observed, self._site.rulebook),
            *alarms.reading_alarms(self.observed, self._written, silence),
            *alarms.enforcement_alarms(
                name, decision, memory.actuator.last_write_problem, self.grounds.because
            ),
            *alarms.order_alarms(name, memory.hold.reason, orders.lockout, waits, off=unexplained),
            *self.place.alarms(),
            *self.moves.alarms(),
        ]


def _timing_gist(timing: TimingVerdict) -> tuple[object, ...]:
    return timing.verdict, timing.sync_state, timing.timeline_bound_ns is None
