"""Timing figures as an operator reads them."""

from framewarden.model.timing import GPS_ROLLOVER_S

_MIX_UPS = {
    1: "a missed leap second, or a pulse paired with the wrong second",
    18: "GPS time taken for UTC, or the reverse",
    19: "TAI taken for GPS time, or the reverse",
    37: "TAI taken for UTC, or the reverse",
}


def ns_text(ns: float) -> str:
    for unit, size in (("s", 1e9), ("ms", 1e6), ("us", 1e3)):
        if abs(ns) >= size:
            return f"{ns / size:.4g} {unit}"
    return f"{ns:.0f} ns"


def duration_text(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


def offset_text(offset_ns: int, uncertainty_ns: int | None) -> str:
    text = f"{ns_text(abs(offset_ns))} {'behind' if offset_ns < 0 else 'ahead'}"
    return f"{text} (+-{ns_text(uncertainty_ns)})" if uncertainty_ns else text


def whole_seconds_text(seconds: int) -> str:
    """A second is exactly 100 frames, so only the frame number (0 to 1023) moves."""
    rollovers = round(abs(seconds) / GPS_ROLLOVER_S)
    # A receiver that has the wrong era often has that era's leap seconds too.
    is_rollover = rollovers and abs(abs(seconds) - rollovers * GPS_ROLLOVER_S) <= 37
    cause = "a GPS week rollover" if is_rollover else _MIX_UPS.get(abs(seconds))
    shift = abs(seconds) * 100 % 1024
    return (
        f"{abs(seconds):,} s {'behind' if seconds < 0 else 'ahead'}"
        + (f" ({cause})" if cause else "")
        + (f", which shifts frame numbers by {shift}" if shift else "")
    )
