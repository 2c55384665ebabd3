"""Both clocks, read once and passed to the pure parts."""

from datetime import UTC, datetime
from typing import NamedTuple


class Moment(NamedTuple):
    monotonic_ns: int  # every timer and age runs on this
    unix_ms: int  # only to label things, and to guess an age that we did not see pass

    @property
    def monotonic_s(self) -> float:
        return self.monotonic_ns / 1e9

    @property
    def unix_s(self) -> float:
        return self.unix_ms / 1000

    @property
    def local(self) -> datetime:
        """In the gateway's time zone."""
        return datetime.fromtimestamp(self.unix_s)

    @property
    def utc(self) -> str:
        return utc_text(self.unix_s)

    def seconds_since(self, monotonic_ns: int) -> float:
        return (self.monotonic_ns - monotonic_ns) / 1e9


def utc_text(unix_s: float) -> str:
    """For records that people read."""
    return f"{datetime.fromtimestamp(unix_s, UTC):%Y-%m-%dT%H:%M:%SZ}"
