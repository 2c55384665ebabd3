"""What a rulebook allows any licence to say."""

import math

from framewarden.model.rulebook import Rulebook
from framewarden.model.station import Channel, Station
from framewarden.radio.spectrum import overlap_mhz

RASTER_MHZ = 0.05  # devices report a raster point or an occupied width


def outside_channel_text(carrier: Channel, licensed: Channel) -> str | None:
    """None if it lies inside. A narrower carrier may."""
    apart_mhz = abs(carrier.centre_mhz - licensed.centre_mhz)
    if round(apart_mhz + (carrier.bandwidth_mhz - licensed.bandwidth_mhz) / 2, 6) <= RASTER_MHZ:
        return None
    return (
        f"its carrier, {carrier.bandwidth_mhz:g} MHz wide at {carrier.centre_mhz:g} MHz, reaches "
        f"outside the licensed {licensed.bandwidth_mhz:g} MHz at {licensed.centre_mhz:g} MHz"
    )


def is_same_channel(one: Channel, other: Channel) -> bool:
    gaps_mhz = one.centre_mhz - other.centre_mhz, one.bandwidth_mhz - other.bandwidth_mhz
    return max(map(abs, gaps_mhz)) <= RASTER_MHZ


def licence_limit_dbm(station: Station, rulebook: Rulebook) -> float | None:
    for limit in rulebook.licence.power if rulebook.licence else ():
        narrow_enough = limit.up_to_mhz is None or station.carrier.bandwidth_mhz <= limit.up_to_mhz
        if limit.technology in (None, station.frame.technology) and narrow_enough:
            return 10 * math.log10(limit.power_w * 1000)
    return None


def licence_problems(station: Station, power_dbm: float, rulebook: Rulebook) -> list[str]:
    """A sentence for each limit that the station passes at this power."""
    problems, carrier, rules = [], station.carrier, rulebook.licence
    limit_dbm = licence_limit_dbm(station, rulebook)
    if limit_dbm is not None and round(power_dbm, 2) > round(limit_dbm, 2):
        problems.append(
            f"power {power_dbm:g} dBm is above the {limit_dbm:.2f} dBm "
            f"({10 ** (limit_dbm / 10 - 3):.4g} W) that {rulebook.name} allows "
            f"in {carrier.bandwidth_mhz:g} MHz"
        )
    if round(power_dbm, 2) > round(carrier.power_dbm, 2):
        problems.append(f"power {power_dbm:g} dBm is above the licensed {carrier.power_dbm:g} dBm")
    if rules and rules.gain_dbi is not None and station.antenna.gain_dbi > rules.gain_dbi:
        problems.append(
            f"antenna gain {station.antenna.gain_dbi:g} dBi is above the {rules.gain_dbi:g} dBi "
            f"that {rulebook.name} allows"
        )
    if rules and rules.indoor_only_mhz and not station.indoor:
        low, high = rules.indoor_only_mhz
        if overlap_mhz(carrier.centre_mhz, carrier.bandwidth_mhz, (low + high) / 2, high - low):
            problems.append(f"{low:g}-{high:g} MHz is for indoor stations only")
    return problems


def band_note(station: Station, rulebook: Rulebook) -> str | None:
    """Not a violation, since an experimental licence may say anything; but often a typing error."""
    service, carrier = rulebook.services.get(station.service), station.carrier
    if service is None or service.band_mhz is None:
        return None
    low, high = service.band_mhz
    if abs(carrier.centre_mhz - (low + high) / 2) + carrier.bandwidth_mhz / 2 <= (high - low) / 2:
        return None
    return (
        f"{carrier.bandwidth_mhz:g} MHz at {carrier.centre_mhz:g} MHz is not within the "
        f"{low:g}-{high:g} MHz of the {station.service} service"
    )
