"""Seeded random stations round the Numata farm, for the engine's tests and its benchmark."""

import math

from framewarden.model.on_air import OnAir
from framewarden.model.station import Position, Station
from framewarden.radio.geodesy import moved

CENTRE = Position(lat=43.80494, lon=141.89893)
SYNCHRONOUS = {"technology": "lte", "config": 2, "special_subframe": 7, "offset_ts": 59872}
SEMI_SYNCHRONOUS = SYNCHRONOUS | {"config": 1}
NR = {
    "technology": "nr",
    "scs_khz": 30,
    "slots": "DDDSUUDDDD",
    "special_slot": [6, 4, 4],
    "offset_ts": 59872,
}


def at(bearing_deg, distance_m):
    return moved(CENTRE, bearing_deg, distance_m).model_dump()


def on_air(station, **changes):
    fields = {"power_dbm": station.carrier.power_dbm, "timing_bound_ns": 1500} | changes
    return OnAir(station=station, **fields)


def random_sector(rng):
    return {
        "type": "sector",
        "beamwidth_deg": rng.uniform(33, 120),
        "front_to_back_db": rng.uniform(20, 30),
        "vertical_beamwidth_deg": rng.uniform(6, 20),
    }


def random_station(rng, name, radius_m, *, pattern=None, **changes):
    """Anywhere within the radius, with a sector antenna and computed coverage."""
    fields = {
        "id": name,
        "operator": f"{name}-net",
        "service": rng.choice(["self-operated", "regional"]),
        "position": at(rng.uniform(0, 360), radius_m * math.sqrt(rng.random())),
        "antenna": {
            "height_m": rng.uniform(3, 30),
            "gain_dbi": rng.uniform(10, 17),
            "feeder_loss_db": 1,
            "azimuth_deg": rng.uniform(0, 360),
            "tilt_deg": rng.uniform(0, 8),
            "pattern": pattern or random_sector(rng),
        },
        "carrier": {
            "centre_mhz": rng.choice([2585, 2585, 2585, 2565]),
            "bandwidth_mhz": 20,
            "power_dbm": rng.uniform(30, 43),
        },
        "frame": rng.choice([SYNCHRONOUS, SYNCHRONOUS, NR, SEMI_SYNCHRONOUS]),
    }
    return Station.model_validate(fields | changes)


def crowd(rng, count, radius_m):
    return [on_air(random_station(rng, f"n{index}", radius_m)) for index in range(count)]
