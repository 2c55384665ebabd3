"""Reading the gateway's clocks."""

import time

from framewarden.model.moment import Moment


def read_clocks() -> Moment:
    return Moment(time.monotonic_ns(), time.time_ns() // 1_000_000)


def utc_now() -> str:
    return read_clocks().utc
