"""A token bucket on time that is passed in."""

from framewarden.model.moment import Moment


class Allowance:
    def __init__(self, per_s: float, burst: float, now: Moment) -> None:
        self._per_s, self._burst = per_s, burst
        self._left, self._at_ns = burst, now.monotonic_ns

    def take(self, now: Moment) -> bool:
        earned = now.seconds_since(self._at_ns) * self._per_s
        self._left, self._at_ns = min(self._burst, self._left + earned), now.monotonic_ns
        if self._left < 1:
            return False
        self._left -= 1
        return True
