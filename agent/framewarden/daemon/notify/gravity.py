"""What it means for each alarm to get worse."""

import math
import re

from framewarden.daemon.notify.acknowledgements import Gravity
from framewarden.decide.control.state import StationView
from framewarden.model.alarm import Alarm

_FIGURE = re.compile(r"(?<![\w.-])[-+]?[0-9][0-9.,]*(?: (?:[nµum]?s|min|h|d|days?|k?m))?(?![\w-])")
_SYNC_STATES = {"locked": 0, "holdover": 1, "free-run": 2}


def gravity_of(alarm: Alarm, view: StationView | None) -> Gravity:
    """An alarm with no scale is worse when it names something new, such as another neighbour."""
    if view and (scales := scales_of(alarm.name, view)):
        return Gravity(scales=scales)
    unnamed = sum(map(int, re.findall(r"[Aa]nd ([0-9]{1,9}) more", alarm.message)))
    words = re.findall(r"[\w-]+", _FIGURE.sub("", alarm.message))
    return Gravity(scales={"unnamed": unnamed}, words=frozenset(words))


def scales_of(name: str, view: StationView) -> dict[str, float]:
    timing, observed = view.timing, view.observed
    match name:
        case "du_below_target" | "frame_offset" | "frame_pattern":
            shortfall_db = max(0, -(view.interference.lowest_margin_db or 0))
            return {"shortfall_db": shortfall_db, "paths": view.interference.violation_count}
        case "power_cut":
            off = view.cut.switched_off
            return {"depth_db": -observed.power_dbm, "off": off}
        case "action_withheld" | "cut_awaits_approval" | "power_not_applied":
            return {"depth_db": -max(-200, view.cap_dbm), "off": view.must_be_off}
        case "licence_exceeded":
            return {"power_db": observed.power_dbm}
        case "timing_holdover" | "timing_outside" | "timing_unknown" if timing:
            scales: dict[str, float] = {
                "sync_state": _SYNC_STATES.get(timing.sync_state or "", 0),
                "unbounded": timing.timeline_bound_ns is None,
            }
            if name == "timing_outside":  # in holdover, growth is what was acknowledged
                scales["doublings"] = math.log2(max(timing.bound_ns or 0, view.tolerance_ns))
            return scales
    return {}
