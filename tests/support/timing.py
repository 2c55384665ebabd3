"""A station's timing on a simulated clock: hours pass in milliseconds."""

from framewarden.decide.timing.verdict import TimingState, step_timing, timing_alarms
from framewarden.model.reading import Reading
from framewarden.model.timing import TimingSettings

S = 1_000_000_000
LIMIT_NS = 1500
LOCKED = Reading(sync_state="locked", time_error_ns=40)
HOLDOVER = Reading(sync_state="holdover")
FREE_RUN = Reading(sync_state="free-run", time_error_ns=40)
MUTE = Reading()  # it answers, but says nothing of its timing


def locked(error_ns):
    return Reading(sync_state="locked", time_error_ns=error_ns)


class Watch:
    def __init__(self, *, poll_s=1, has_driver=True, **settings):
        self.settings = TimingSettings(**settings)
        self.poll_s, self.has_driver = poll_s, has_driver
        self.state, self.now_ns = TimingState(), 1000 * S
        self.station, self.clocks, self.verdicts = None, {}, []

    def poll(self, reading=None, times=1, **clocks):
        """Whatever is not given does not answer."""
        for _ in range(times):
            self.now_ns += round(self.poll_s * S)
            if reading is not None:
                self.station = reading, self.now_ns
            self.clocks |= {name: (sample, self.now_ns) for name, sample in clocks.items()}
            self.state, verdict = step_timing(
                self.state,
                self.settings,
                LIMIT_NS,
                self.station,
                self.clocks,
                self.now_ns,
                poll_interval_s=self.poll_s,
                has_driver=self.has_driver,
            )
            self.verdicts.append(verdict)
        return verdict

    @property
    def alarms(self):
        standing = timing_alarms("farm", self.verdicts[-1], LIMIT_NS, "town's uplink")
        return {alarm.name: alarm.message for alarm in standing}


def verdict_from(sample, reading=MUTE):
    """What one sample of a feeding clock makes of a station."""
    return Watch(fed_by=["clock"]).poll(reading, clock=sample).verdict
