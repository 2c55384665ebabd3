"""The enforcement state machine with a fake station, on a simulated clock."""

from dataclasses import dataclass, field

from framewarden.decide.control import enforcement, interlock
from framewarden.decide.control.cut_record import CutRecord, out_of_sight
from framewarden.decide.control.inhibits import KINDS, Inhibit
from framewarden.decide.control.orders import Order
from framewarden.decide.control.situation import Constraints, EnforcementState, Situation
from framewarden.model.enforcement import EnforcementSettings
from framewarden.model.reading import Controls, PowerSteps, Reading

FULL_CONTROL = Controls(
    power=PowerSteps(min_dbm=0, step_db=0.1), can_switch_off=True, can_switch_on=True
)


@dataclass
class FakeStation:
    power_dbm: float | None = 40
    rf_on: bool | None = True
    controls: Controls = FULL_CONTROL
    reachable: bool = True
    power_writes: str = "apply"  # or ignore, queue, refuse
    rf_writes: str = "apply"
    frame: dict = field(default_factory=dict)
    queue: list = field(default_factory=list)

    def read(self):
        if not self.reachable:
            return None
        return Reading(
            power_dbm=self.power_dbm, rf_on=self.rf_on, frame=self.frame, controls=self.controls
        )

    def write(self, action):
        manner = self.rf_writes if action.power_dbm is None else self.power_writes
        if manner == "apply":
            self.apply(action)
        elif manner == "queue":
            self.queue.append(action)
        return manner != "refuse"

    def apply(self, action):
        if action.power_dbm is None:
            self.rf_on = action.kind == "rf-on"
        else:
            self.power_dbm = action.power_dbm


class Bench:
    """`situation` holds the cap, and a flag for each order or inhibit."""

    def __init__(self, station=None, **settings):
        self.station = station or FakeStation()
        self.settings = EnforcementSettings(**settings)
        self.situation = {"mode": "enforce", "cap_dbm": 40}
        self.state = EnforcementState()
        self.now_s = 0
        self.writes = []
        self._reading = None

    def hear(self, **changes):
        """News between two polls."""
        self.situation |= changes
        self._turn(polled=self._reading is None, news=True)

    def poll(self, times=1, **changes):
        """Polls a second apart. A change made here came from the station's own readings."""
        self.situation |= changes
        for _ in range(times):
            self.now_s += 1
            self._turn(polled=True, news=False)

    def restart(self):
        stored = self.state.cut.model_dump_json()
        self.state, self._reading = (
            EnforcementState(cut=CutRecord.model_validate_json(stored)),
            None,
        )

    def decide(self, *, polled=True, news=False):
        if polled:
            self._reading = self.station.read()
        allowed = interlock.mandate(
            self._constraints(**self.situation), self.state.cut, self._reading
        )
        seen = {"reading": self._reading, "polled": polled, "news": news, "cause": None}
        situation = Situation(**vars(allowed), now_s=self.now_s, licensed_dbm=40, **seen)
        self.decision = enforcement.step(self.state, situation, self.settings)
        self.state = self.decision.state
        return self.decision.action

    def _constraints(self, mode, cap_dbm, restore=False, approved_dbm=None, **reasons):
        limits = cap_dbm, 40, self.settings.hysteresis_db
        reasons["cap_unmet"] = self._reading and interlock.cap_unmet(
            self.state.cut, self._reading, *limits
        )
        missing = self._reading and out_of_sight(self.state.cut, self._reading)
        reasons["value_unreported"] = missing and missing[0]
        orders = [Order(id="approval", kind="cut_approval", reason="", power_dbm=approved_dbm)]
        found = []
        for kind, reason in reasons.items():
            if reason and kind in ("lockout", "hold", "awaits_release", "resume"):
                gives_back = restore and kind == "hold"
                orders.append(Order(id=f"a {kind}", kind=kind, reason=reason, restore=gives_back))
            elif reason:
                found.append(Inhibit(kind, kind, reason, KINDS[kind].switches_off))
        inhibits = *interlock.ordered(orders, None), *found
        return Constraints(mode, cap_dbm, 40, tuple(orders), inhibits, None)

    def _turn(self, *, polled, news):
        action = self.decide(polled=polled, news=news)
        for _ in range(5):
            if action is None:
                return
            self.writes.append(action.kind if action.power_dbm is None else action.power_dbm)
            if not self.station.write(action):
                self.state = enforcement.refused(self.state, action)
            action = self.decide()
        raise AssertionError(f"writes without end: {self.writes}")


def cut_bench(station=None, **settings):
    bench = Bench(station, **settings)
    bench.poll()
    bench.hear(cap_dbm=13.97)
    return bench
