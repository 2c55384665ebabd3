"""A neighbour's policy and frame, held against the rulebook and our agreement with it."""

from collections.abc import Sequence
from functools import lru_cache, partial

from framewarden.model.conditions import Agreement
from framewarden.model.frame import (
    Frame,
    LteFrame,
    LtePattern,
    NrFrame,
    OtherFrame,
    Pattern,
    WimaxFrame,
)
from framewarden.model.rulebook import Rulebook
from framewarden.model.station import Policy
from framewarden.model.units import ts_to_us
from framewarden.radio.frames import offset_error_ts, same_pattern


class Terms:
    """What binds us and one other operator: our agreement, and the rulebook where it is silent."""

    def __init__(self, rulebook: Rulebook, agreement: Agreement | None) -> None:
        self._rules = rulebook
        agreed = agreement or Agreement(operators=("us", "them"))
        self._agreed_patterns = agreed.accepted_patterns or ()
        self._standard_patterns = tuple(rulebook.frames.patterns.values())
        self._patterns = (*self._agreed_patterns, *self._standard_patterns)
        self._compliant = self._agreed_patterns or self._standard_patterns
        frames = rulebook.frames
        self._offset_ts = frames.offset_ts if agreed.offset_ts is None else agreed.offset_ts
        self.tolerance_ns = agreed.tolerance_ns or frames.tolerance_ns
        self._target_db = (
            rulebook.du_target_db if agreed.du_target_db is None else agreed.du_target_db
        )

        # A thousand neighbours mostly ask and run the same.
        self.bounded = lru_cache(maxsize=64)(self._bounded)
        self._error_ts = lru_cache(maxsize=64)(partial(self._least_error_ts, self._compliant))

    def _bounded(self, policy: Policy) -> tuple[Policy, tuple[str, ...]]:
        """The policy as we obey it, and a sentence for each demand that we refuse.

        One policy goes to all neighbours, so where it only repeats the rulebook, an agreement
        overrides it in silence.
        """
        changes: dict[str, object] = {}
        refused = []
        if policy.du_target_db is not None and policy.du_target_db > self._target_db:
            changes["du_target_db"] = self._target_db
            if policy.du_target_db > self._rules.du_target_db:
                refused.append(
                    f"DU target {policy.du_target_db:g} dB is over {self._target_db:g} dB"
                )
        if policy.tolerance_ns is not None and policy.tolerance_ns < self.tolerance_ns:
            changes["tolerance_ns"] = self.tolerance_ns
            if policy.tolerance_ns < self._rules.frames.tolerance_ns:
                refused.append(
                    f"timing tolerance {policy.tolerance_ns} ns is under {self.tolerance_ns} ns"
                )
        if policy.offset_ts not in (None, self._offset_ts) and not self._same_on_air(policy):
            changes["offset_ts"] = self._offset_ts
            if policy.offset_ts != self._rules.frames.offset_ts:
                refused.append(
                    f"demands frame offset {policy.offset_ts} Ts, not {self._offset_ts} Ts"
                )
        if accepted := policy.accepted_patterns:
            left_out = [item for item in self._agreed_patterns if not _among(item, accepted)]
            if not any(_among(pattern, self._patterns) for pattern in accepted):
                changes["accepted_patterns"] = self._compliant
                refused.append(f"demands {accepted[0].label}, which is not a permitted pattern")
            elif left_out:
                changes["accepted_patterns"] = (*left_out, *accepted)[:32]
                if not all(_among(pattern, accepted) for pattern in self._standard_patterns):
                    refused.append(f"refuses {left_out[0].label}, which our agreement accepts")
        return policy.model_copy(update=changes) if changes else policy, tuple(refused)

    def frame_fault(self, frame: Frame) -> str | None:
        if isinstance(frame, WimaxFrame):  # permitted, and never taken as synchronised
            return None
        error_ts = None if isinstance(frame, OtherFrame) else self._error_ts(frame)
        if error_ts is None:
            return f"runs {frame.label}, which is not a permitted pattern"
        if ts_to_us(error_ts) * 1000 > self.tolerance_ns:
            return f"its frame starts {ts_to_us(error_ts):.1f} us from {self._offset_ts} Ts"
        return None

    def is_like(self, frame: Frame, other: Frame) -> bool:
        """Whether they have the same edges on the air, within the tolerance."""
        if frame == other or not isinstance(other, LteFrame | NrFrame):
            return frame == other
        error_ts = offset_error_ts(frame, other, other.offset_ts)
        return error_ts is not None and ts_to_us(abs(error_ts)) * 1000 <= self.tolerance_ns

    def timing_fault(self, frame: Frame, bound_ns: int | None) -> str | None:
        if not isinstance(frame, LteFrame | NrFrame):
            return None
        if bound_ns is None:
            return "its timing is unsynchronised"
        if bound_ns > self.tolerance_ns:
            return f"its timing may be {bound_ns} ns out, over {self.tolerance_ns} ns"
        return None

    def nearest_frame(self, frame: Frame) -> Frame:
        """The permitted frame that it was most likely meant to be."""
        pattern = max(
            self._compliant,
            key=lambda each: (same_pattern(frame, each), each.technology == frame.technology),
        )
        return _started(pattern, self._offset_ts)

    def _least_error_ts(self, patterns: Sequence[Pattern], frame: LteFrame | NrFrame) -> int | None:
        errors_ts = (offset_error_ts(frame, item, self._offset_ts) for item in patterns)
        return min((abs(error) for error in errors_ts if error is not None), default=None)

    def _same_on_air(self, policy: Policy) -> bool:
        """A pattern that is written from another slot has another offset, and the same edges."""
        frames = [_started(each, policy.offset_ts) for each in policy.accepted_patterns or ()]
        errors_ts = {self._least_error_ts(self._patterns, frame) for frame in frames}
        return errors_ts == {0}


def _started(pattern: Pattern, offset_ts: int | None) -> LteFrame | NrFrame:
    model = LteFrame if isinstance(pattern, LtePattern) else NrFrame
    return model.model_validate(pattern.model_dump() | {"offset_ts": offset_ts})


def _among(pattern: Pattern, patterns: Sequence[Pattern]) -> bool:
    return pattern in patterns or any(same_pattern(pattern, other) for other in patterns)
