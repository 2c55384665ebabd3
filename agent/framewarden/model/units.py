"""Time units. Frames count in integers, because a float second loses nanoseconds."""

TS_PER_S = 30_720_000
TS_PER_MS = 30_720
TC_PER_TS = 64
NS_PER_S = 1_000_000_000


def ts_to_us(ts: float) -> float:
    return ts * 1e6 / TS_PER_S
