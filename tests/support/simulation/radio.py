"""A fake base station. What it holds is the truth, whatever a daemon believes."""

from framewarden.decide.control import events
from framewarden.model.reading import Reading
from framewarden.model.station import Position
from tests.support.bench import FULL_CONTROL

LATE_S = 4


class Radio:
    def __init__(self, station):
        self.station = station  # as its operator set it up
        self.power_dbm = self.own_dbm = station["carrier"]["power_dbm"]
        self.rf_on = True
        self.position = station["position"]
        self._pending = []  # with when each lands
        self.mend_link()
        self.mend()

    def mend_link(self):
        self.answers, self.delay_s = True, 0
        self.writes = "apply"  # or refuse, ignore, lose reply, late, undo

    def mend(self):
        self.sync_state, self.time_error_ns = "locked", None
        self.frame, self.tells_frame = self.station["frame"], True
        self.centre_mhz = self.station["carrier"]["centre_mhz"]
        self.bandwidth_mhz = self.station["carrier"]["bandwidth_mhz"]
        self.azimuth_deg = self.station["antenna"].get("azimuth_deg", 0)

    @property
    def is_in_step(self):
        timing = self.sync_state, self.time_error_ns, self.frame
        return timing == ("locked", None, self.station["frame"])

    @property
    def is_settled(self):
        return not self._pending

    def read(self):
        if not self.answers:
            return None
        return Reading.model_construct(
            power_dbm=self.power_dbm,
            rf_on=self.rf_on,
            centre_mhz=self.centre_mhz,
            bandwidth_mhz=self.bandwidth_mhz,
            frame=self.frame if self.tells_frame else {},
            sync_state=self.sync_state,
            time_error_ns=self.time_error_ns,
            position=Position.model_construct(**self.position),
            azimuth_deg=self.azimuth_deg,
            controls=FULL_CONTROL,
            cells_on={},
        )

    def write(self, action, now_s):
        if not self.answers:
            return events.Written("unanswered")
        if self.writes == "refuse":
            return events.Written("refused")
        setting = "power_dbm", action.power_dbm
        if action.power_dbm is None:
            setting = "rf_on", action.kind == "rf-on"
        if self.writes == "late":
            self._pending.append((now_s + LATE_S, setting))
            return events.Written("queued")
        if self.writes == "undo":
            self._pending.append((now_s + LATE_S, (setting[0], getattr(self, setting[0]))))
        if self.writes != "ignore":
            setattr(self, *setting)
        return events.Written("unanswered" if self.writes == "lose reply" else "accepted")

    def advance(self, now_s):
        while self._pending and self._pending[0][0] <= now_s:
            setattr(self, *self._pending.pop(0)[1])
