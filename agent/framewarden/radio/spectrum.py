"""How much of a transmitter's power lands in a victim's channel. Every argument broadcasts."""

import numpy as np

from framewarden.radio.arrays import Array, Values

_TOUCHING_MHZ = 1e-6  # edges that differ by rounding alone do not overlap


def gap_mhz(
    centre_a_mhz: Values, width_a_mhz: Values, centre_b_mhz: Values, width_b_mhz: Values
) -> Array:
    """From edge to edge; negative where the channels overlap."""
    return np.asarray(np.abs(centre_a_mhz - centre_b_mhz) - (width_a_mhz + width_b_mhz) / 2)


def overlap_mhz(
    centre_a_mhz: Values, width_a_mhz: Values, centre_b_mhz: Values, width_b_mhz: Values
) -> Array:
    depth_mhz = -gap_mhz(centre_a_mhz, width_a_mhz, centre_b_mhz, width_b_mhz)
    narrower_mhz = np.minimum(width_a_mhz, width_b_mhz)
    return np.asarray(np.minimum(depth_mhz, narrower_mhz) * (depth_mhz > _TOUCHING_MHZ))


def channel_relation(
    centre_a_mhz: Values, width_a_mhz: Values, centre_b_mhz: Values, width_b_mhz: Values
) -> Array:
    """0 where they overlap, 1 adjacent (the wider channel would not fit between), 2 apart."""
    gap = gap_mhz(centre_a_mhz, width_a_mhz, centre_b_mhz, width_b_mhz) + _TOUCHING_MHZ
    return np.asarray((gap >= 0).astype(int) + (gap >= np.maximum(width_a_mhz, width_b_mhz)))


def emission_dbm_per_mhz(
    power_dbm: Values,
    centre_mhz: Values,
    bandwidth_mhz: Values,
    victim_centre_mhz: Values,
    victim_bandwidth_mhz: Values,
    adjacent_dbm_per_mhz: Values,
    spurious_dbm_per_mhz: Values,
) -> Array:
    """The mean, in linear power, over the victim's channel.

    The adjacent level holds for one bandwidth past each edge, and the spurious level beyond.
    """
    victim = victim_centre_mhz, victim_bandwidth_mhz
    inside_mhz = overlap_mhz(centre_mhz, bandwidth_mhz, *victim)
    near_mhz = overlap_mhz(centre_mhz, 3 * bandwidth_mhz, *victim)
    total_mw = (
        inside_mhz * to_linear(power_dbm) / bandwidth_mhz
        + (near_mhz - inside_mhz) * to_linear(adjacent_dbm_per_mhz)
        + (victim_bandwidth_mhz - near_mhz) * to_linear(spurious_dbm_per_mhz)
    )
    return to_db(total_mw / victim_bandwidth_mhz)


def to_linear(level_db: Values) -> Array:
    return np.asarray(np.exp(level_db * 0.23025850929940458))


def to_db(linear: Values) -> Array:
    return np.asarray(10 * np.log10(linear))
