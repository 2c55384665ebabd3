"""Carrying out one station's enforcement: journal the intent, then write."""

import logging
from collections.abc import Callable
from dataclasses import replace

from framewarden.decide.control import enforcement
from framewarden.decide.control.cut_record import CUSTODY_ROW, Action, CutRecord, not_for
from framewarden.decide.control.decision_record import DecisionRecord, Grounds
from framewarden.decide.control.situation import Decision, Situation, State
from framewarden.equipment.driver import DeviceError, Driver, WriteRefused
from framewarden.model.enforcement import EnforcementSettings
from framewarden.model.station import StationKey
from framewarden.state.journal import Inputs
from framewarden.state.store import Store

log = logging.getLogger(__name__)

WRITE_OUTCOMES = ("accepted", "queued", "needs-reboot", "refused", "unanswered")


class Actuator:
    """It outlives a reload; its custody outlives the process."""

    def __init__(self, station: str, store: Store) -> None:
        self._station, self._store = station, store
        self._key = CUSTODY_ROW + station
        self.state = State(custody=store.recall(self._key, CutRecord) or CutRecord())
        self.decision = Decision(self.state)
        self.writes = dict.fromkeys(WRITE_OUTCOMES, 0)
        self.last_write_problem: str | None = None

    def decide(
        self,
        situation: Situation,
        settings: EnforcementSettings,
        ceiling_dbm: float,
        explain: Callable[[Action], tuple[str, Grounds, Inputs]],
    ) -> Action | None:
        """The write to make now, if any. `explain` says why, and gives the inputs to journal."""
        before, decision = self.state, enforcement.step(self.state, situation, settings)
        self._keep(decision.state)
        if decision.confirmed:
            self.last_write_problem = None
            self._tell("confirmed", f"{decision.confirmed.label}: read back from the station")
        if decision.adopted_dbm is not None:
            self._tell(
                "set-by-others",
                f"somebody or a reboot set the power to {decision.adopted_dbm:.1f} dBm; "
                f"the earlier {before.custody.original_dbm:.1f} dBm will not be restored",
            )
        newly_withheld = decision.withheld if decision.withheld != self.decision.withheld else None
        if action := decision.action or newly_withheld:
            reason, grounds, inputs = explain(action)
            reason += f" ({grounds.because})" if grounds.because else ""
            what = action.label if decision.action else f"would {action.label} ({situation.mode})"
            log.warning("%s: %s: %s", self._station, what, reason)
            record = DecisionRecord(
                state=before,
                situation=situation,
                settings=settings,
                ceiling_dbm=ceiling_dbm,
                action=action,
                **dict(grounds),
            )
            name = action.kind if decision.action else f"would-{action.kind}"
            message = f"{what}: {reason}"
            self._store.decide(self._station, name, message, record.model_dump_json(), inputs)
        self.decision = decision
        return decision.action

    async def write(self, driver: Driver, action: Action, settings: EnforcementSettings) -> None:
        await self._store.flush()
        outcome: str
        detail = ""
        try:
            if action.power_dbm is None:
                outcome = await driver.set_rf(action.kind == "rf-on", self.state.custody.cells_on)
            else:
                outcome = await driver.set_power(action.power_dbm)
        except WriteRefused as error:
            outcome, detail = "refused", f" ({error})"
            self._keep(enforcement.refused(self.state, action))
        except DeviceError as error:
            outcome, detail = "unanswered", f" ({error})"
        if outcome == "needs-reboot":
            self._keep(enforcement.stop_trying(self.state, settings))
        self.writes[outcome] += 1
        self.last_write_problem = None if outcome == "accepted" else outcome + detail
        if self.last_write_problem:
            self._tell(outcome, f"{action.label}: {self.last_write_problem}")

    def give_up_on(self, neighbour: StationKey) -> None:
        self._keep(replace(self.state, custody=not_for(self.state.custody, neighbour)))

    def _keep(self, state: State) -> None:
        if state.custody is not self.state.custody and state.custody != self.state.custody:
            self._store.remember(self._key, state.custody)
        self.state = state

    def _tell(self, name: str, message: str) -> None:
        log.warning("%s: %s", self._station, message)
        self._store.note("write", self._station, name, message)
