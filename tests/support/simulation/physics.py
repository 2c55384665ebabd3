"""What one station may do to one other, by the interference engine alone."""

import json
from functools import cache, lru_cache

from framewarden.decide.interference.assessor import assess
from framewarden.model.on_air import OnAir
from framewarden.model.station import Station
from tests.support.sites import site

IN_STEP_NS = 1500


def harmless_dbm(ours, theirs, bound_ns=IN_STEP_NS):
    """The most at which the other, in step, meets its target. Both are a site file's data."""
    return _harmless_dbm(json.dumps(ours), json.dumps(theirs), bound_ns)


def added_share(ours, radio, theirs):
    """Of the allowance at the other's mast: what a fault takes, beyond what it took in health."""
    bound_ns = (radio.time_error_ns or IN_STEP_NS) if radio.sync_state == "locked" else None
    shares = []
    for frame, error_ns, power_dbm in (
        (radio.frame, bound_ns, radio.power_dbm),
        (ours["frame"], IN_STEP_NS, 40),
    ):
        own = _on_air(json.dumps(ours | {"frame": frame}), error_ns)
        found = assess(_conditions(), [own], [_on_air(json.dumps(theirs), IN_STEP_NS)])
        shares.append(found.stations[own.station.id].taken(power_dbm)[0, 0])
    return max(0, shares[0] - shares[1])


@lru_cache(10_000)
def _harmless_dbm(ours, theirs, bound_ns):
    own = _on_air(ours, bound_ns)
    found = assess(_conditions(), [own], [_on_air(theirs, IN_STEP_NS)])
    return found.stations[own.station.id].power_cap_dbm


def _on_air(text, bound_ns):
    data = json.loads(text)
    station = Station.model_validate({k: v for k, v in data.items() if k in Station.model_fields})
    return OnAir(station=station, power_dbm=station.carrier.power_dbm, timing_bound_ns=bound_ns)


@cache
def _conditions():
    return site(neighbours=[]).conditions
