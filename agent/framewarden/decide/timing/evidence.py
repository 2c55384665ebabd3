"""What the latest samples say of a station's timing, with no memory of earlier ones."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import IntEnum

from framewarden.decide.timing.words import duration_text, offset_text
from framewarden.model.reading import Reading, SyncState
from framewarden.model.timing import ClockSample, TimingSettings, Verdict, split_seconds
from framewarden.model.units import NS_PER_S

STATION = "station"
SITE_FILE = "site file"


class Kind(IntEnum):
    """In rising order of concern: of two findings, the higher one stands."""

    WITHIN = 0  # locked, and inside the limit
    IMPRECISE = 1  # measured, but the limit lies inside the uncertainty
    BLIND = 2  # nothing fresh to go by
    HOLDOVER = 3  # drifting since it was last locked
    OUTSIDE = 4  # measured beyond the limit
    FREE_RUN = 5


@dataclass(frozen=True, slots=True)
class Finding:
    kind: Kind
    source: str
    reason: str
    sync_state: SyncState | None = None
    measured_at_ns: int | None = None  # None: nothing was measured
    offset_ns: int | None = None
    bound_ns: int | None = None
    holdover_ppb: float | None = None
    clock: str | None = None  # the id of the clock that is in holdover
    declared: bool = False
    awaited: bool = False  # blind only because a source has not answered yet


def judge(offset_ns: int, uncertainty_ns: int, tolerance_ns: int) -> Verdict:
    if abs(offset_ns) + uncertainty_ns <= tolerance_ns:
        return "within"
    return "outside" if abs(offset_ns) - uncertainty_ns > tolerance_ns else "unknown"


_KINDS = {"within": Kind.WITHIN, "unknown": Kind.IMPRECISE, "outside": Kind.OUTSIDE}


@dataclass(frozen=True, slots=True)
class Evidence:
    """Each sample comes with the monotonic time at which it was taken."""

    settings: TimingSettings
    tolerance_ns: int
    station: tuple[Reading, int] | None
    clocks: Mapping[str, tuple[ClockSample, int]]
    now_ns: int
    stale_ns: int
    has_driver: bool

    def finding(self) -> Finding:
        own = self._own()
        if own.kind is Kind.FREE_RUN or own.sync_state == "holdover":
            return own  # it follows no clock now, so none can speak for it
        feeding = [found for name in self.settings.fed_by if (found := self._clock(name))]
        contrary = [found for found in feeding if found.kind >= Kind.BLIND]
        if contrary or own.kind is Kind.OUTSIDE:
            return max([*contrary, own], key=_concern)
        if own.offset_ns is not None or not self.has_driver or not self._fresh(self.station):
            return own
        # The station answers but measures nothing, so a clock's measurement may stand in.
        proofs = [found for found in feeding if found.kind is Kind.WITHIN]
        if proofs:
            return max(proofs, key=_concern)
        if own.kind is not Kind.BLIND:
            return own
        if feeding:
            return max(feeding, key=_concern)
        return replace(own, awaited=any(name not in self.clocks for name in self.settings.fed_by))

    def silent_clocks(self) -> tuple[str, ...]:
        return tuple(n for n in self.settings.fed_by if not self._fresh(self.clocks.get(n)))

    def locked_clocks(self) -> dict[str, int]:
        """When each feeding clock whose last word was "locked" measured that."""
        return {
            name: entry[1] - entry[0].age_ns
            for name in self.settings.fed_by
            if (entry := self.clocks.get(name)) and entry[0].state == "locked"
        }

    def whole_seconds(self) -> int | None:
        """The largest whole-second error that a fresh source sees."""
        errors = [
            entry[0].whole_seconds_error
            for name in self.settings.fed_by
            if (entry := self.clocks.get(name)) and self._fresh(entry)
        ]
        if self.station and self._fresh(self.station):
            error_ns = self.station[0].time_error_ns
            errors.append(None if error_ns is None else split_seconds(error_ns)[0])
        return max((error for error in errors if error is not None), key=abs, default=None)

    def _fresh(self, entry: tuple[object, int] | None) -> bool:
        return entry is not None and self.now_ns - entry[1] <= self.stale_ns

    def _silence(self, taken_at_ns: int) -> str:
        return f"has not answered for {duration_text((self.now_ns - taken_at_ns) / NS_PER_S)}"

    def _own(self) -> Finding:
        if not self.has_driver:
            return self._assumed(SITE_FILE, "the station has no driver and is taken as written")
        if self.station is None:
            return Finding(Kind.BLIND, STATION, "the station has not answered yet", awaited=True)
        reading, at_ns = self.station
        if not self._fresh(self.station):
            reason = f"the station {self._silence(at_ns)}"
            return Finding(Kind.BLIND, STATION, reason, measured_at_ns=at_ns)
        state = reading.sync_state
        if state == "free-run":
            return Finding(Kind.FREE_RUN, STATION, "the station is in free-run", state, at_ns)
        measured = self._own_error(reading, at_ns)
        if state == "holdover":
            beyond = measured is not None and measured.kind is Kind.OUTSIDE
            return replace(
                measured or Finding(Kind.HOLDOVER, STATION, "", state, at_ns),
                kind=Kind.HOLDOVER,
                reason=measured.reason if measured and beyond else "the station is in holdover",
                holdover_ppb=self.settings.holdover_ppb,
            )
        # With no sync state a small error proves nothing: it may be frozen. A large one counts.
        if measured and (state == "locked" or measured.kind is Kind.OUTSIDE):
            return measured
        if state == "locked":
            reason = "the station reports lock but no time error"
            return replace(self._assumed(STATION, reason), measured_at_ns=at_ns)
        if self.settings.declared_locked:
            declared = self._assumed(SITE_FILE, "the operator declares the station locked")
            return replace(declared, measured_at_ns=at_ns)
        reason = "the station reports no sync state, and no clock proves its timing"
        return Finding(Kind.BLIND, STATION, reason, measured_at_ns=at_ns)

    def _own_error(self, reading: Reading, at_ns: int) -> Finding | None:
        if reading.time_error_ns is None:
            return None
        offset_ns = split_seconds(reading.time_error_ns)[1]
        uncertainty_ns = self.settings.uncertainty_ns
        state = {"locked": "locked and ", "holdover": "in holdover and "}
        return Finding(
            _KINDS[judge(offset_ns, uncertainty_ns, self.tolerance_ns)],
            STATION,
            f"the station is {state.get(reading.sync_state or '', '')}"
            + offset_text(offset_ns, uncertainty_ns),
            reading.sync_state,
            at_ns,
            offset_ns,
            abs(offset_ns) + uncertainty_ns,
            declared=not reading.live,
        )

    def _assumed(self, source: str, reason: str) -> Finding:
        bound_ns = self.settings.locked_error_ns
        bound_ns = self.tolerance_ns if bound_ns is None else bound_ns
        kind = Kind.WITHIN if bound_ns <= self.tolerance_ns else Kind.IMPRECISE
        return Finding(kind, source, reason, "locked", bound_ns=bound_ns, declared=True)

    def _clock(self, name: str) -> Finding | None:
        """None where the clock neither proves nor contradicts anything."""
        entry = self.clocks.get(name)
        found = entry and self._from_sample(name, *entry)
        if not entry or not found or self._fresh(entry):
            return found or None
        if found.kind < Kind.BLIND:
            return None
        # A clock that falls silent has not taken back its bad news.
        reason = f"{found.source} {self._silence(entry[1])}; its last word: {entry[0].reason}"
        return Finding(Kind.BLIND, found.source, reason, measured_at_ns=entry[1])

    def _from_sample(self, name: str, sample: ClockSample, taken_at_ns: int) -> Finding | None:
        source, at_ns = f"clock {name}", taken_at_ns - sample.age_ns
        if sample.state == "free-run":
            reason = f"{source} is in free-run: {sample.reason}"
            return Finding(Kind.FREE_RUN, source, reason, sample.state, at_ns)
        measured = None
        if sample.offset_ns is not None and sample.uncertainty_ns is not None:
            uncertainty_ns = sample.uncertainty_ns + self.settings.feed_error_ns
            measured = Finding(
                _KINDS[judge(sample.offset_ns, uncertainty_ns, self.tolerance_ns)],
                source,
                f"{source} is {offset_text(sample.offset_ns, uncertainty_ns)}",
                sample.state,
                at_ns,
                sample.offset_ns,
                abs(sample.offset_ns) + uncertainty_ns,
            )
            if measured.kind is not Kind.OUTSIDE and not sample.precise:
                measured = None
        if sample.state == "locked":
            return measured
        return replace(
            measured or Finding(Kind.HOLDOVER, source, "", sample.state, at_ns),
            kind=Kind.HOLDOVER,
            reason=f"{source} is in holdover: {sample.reason}",
            holdover_ppb=sample.holdover_ppb or self.settings.holdover_ppb,
            clock=name,
        )


def _concern(finding: Finding) -> tuple[Kind, float, int]:
    # Of two clocks in holdover the faster drift counts, and an unstated one is the fastest.
    return finding.kind, finding.holdover_ppb or float("inf"), finding.bound_ns or 0
