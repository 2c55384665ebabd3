"""What the polls of one device have shown."""

from dataclasses import dataclass
from typing import Generic, Self, TypeVar

from framewarden.model.moment import Moment

T = TypeVar("T")

_FAILURES_UNTIL_UNREACHABLE = 2  # one lost datagram is not an outage


@dataclass(frozen=True)
class PollHistory(Generic[T]):
    last: tuple[T, int] | None = None  # the last good answer, and the monotonic ns of the question
    error: str | None = None  # of the latest poll
    polls: int = 0
    failures: int = 0
    failures_in_a_row: int = 0

    @property
    def value(self) -> T | None:
        return self.last[0] if self.last else None

    @property
    def present(self) -> T | None:
        """Only if the latest poll gave it."""
        return None if self.error else self.value

    @property
    def unreachable(self) -> bool:
        return self.failures_in_a_row >= (_FAILURES_UNTIL_UNREACHABLE if self.last else 1)

    def age_s(self, now: Moment) -> float | None:
        return now.seconds_since(self.last[1]) if self.last else None

    def answered(self, value: T, asked_ns: int) -> Self:
        return type(self)((value, asked_ns), None, self.polls + 1, self.failures)

    def failed(self, error: str) -> Self:
        counts = self.polls + 1, self.failures + 1, self.failures_in_a_row + 1
        return type(self)(self.last, error, *counts)
