"""How far a neighbour's own word is believed.

What it demands, and what it says of its own size, is clamped: it stays protected at the bounded
values. Its frame and timing are facts on the air, and are kept as declared.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import TypeVar

from framewarden.decide.demands import Terms
from framewarden.decide.licence import licence_limit_dbm
from framewarden.decide.right_of_way.differences import differences
from framewarden.model.declaration import Declaration
from framewarden.model.mqtt import PinnedOperator, Plausibility, Territory
from framewarden.model.on_air import OnAir
from framewarden.model.site import Site
from framewarden.model.station import Carrier, Position, Station, StationKey
from framewarden.radio.arrays import Array, Values, outermost_m
from framewarden.radio.coverage import coverage_budget_db
from framewarden.radio.geodesy import distance_and_bearing, moved
from framewarden.radio.medium import Medium

T = TypeVar("T")

_ROUNDING = 0.05  # 46.02 dBm is 40 W, and a licence says either
_NOBODY: Mapping[StationKey, bool] = {}
_UNPINNED = PinnedOperator()


@dataclass(frozen=True)
class Bounded:
    on_air: OnAir
    intended: OnAir  # the same object, unless it is not as its operator means it to be
    clamped: tuple[str, ...]  # what was not obeyed
    breaches: tuple[str, ...]  # what breaks the rules, but is kept as declared
    faults: tuple[str, ...]  # those of them that are of its frame, its timing or a mistake
    holds: Mapping[StationKey, bool]  # our stations that it holds pending; True: wholly
    is_firm: bool  # in holding any of them
    enforcing: bool


class _Clamp(list[str]):
    """Collects a sentence for each value that it lowers."""

    def __call__(
        self, name: str, value: float, unit: str, limit: float, listed: float = 0
    ) -> float:
        """`listed` is the site file's value for the same station: our operator vouches for it."""
        limit = max(limit, listed) if listed else limit
        if value <= limit + _ROUNDING:
            return value
        self.append(f"{name} {value:g} {unit} is over {limit:.5g} {unit}")
        return limit


class Bounds:
    def __init__(self, site: Site) -> None:
        self._site = site
        self._rules = site.rulebook
        self._operators = {station.operator for station in site.stations}
        self._ours = {station.key for station in site.stations}
        self._pinned = site.mqtt.operators if site.mqtt else {}
        self._plausible = site.mqtt.plausible if site.mqtt else Plausibility()
        self._listed = {item.key: item for item in site.neighbours if isinstance(item, Station)}
        self._model = Medium(site.conditions).coverage_model
        self.terms_with = lru_cache(maxsize=1024)(self._terms_with)
        self._standard_terms = Terms(self._rules, None)

    def apply(self, declaration: Declaration, previous: Bounded | None = None) -> Bounded:
        """Whatever equals `previous` is its very object, so that an assessor can skip it."""
        clamp, breaches = _Clamp(), list[str]()
        station = self._station(declaration.station, clamp, breaches)
        limit_dbm = self._power_limit_dbm(declaration.station, self._listed.get(station.key))
        power_dbm = clamp("present power", declaration.power_dbm, "dBm", limit_dbm)
        intended = self._intended(declaration, station)
        faults = self._faults(declaration, station, intended) if declaration.rf_on else ()
        holds = dict.fromkeys(self._ours if declaration.more_pending else (), True)
        held = [each for each in declaration.pending if each.key in self._ours]
        holds |= {each.key: each.wholly for each in held}
        on_air = OnAir.model_construct(
            station=_same(station, previous.on_air.station if previous else None),
            power_dbm=power_dbm,
            rf_on=declaration.rf_on,
            timing_bound_ns=declaration.timing.bound_ns,
        )
        on_air = _same(on_air, previous.on_air if previous else None)
        meant = on_air if intended is station else on_air.model_copy(update={"station": intended})
        found = tuple(clamp), (*breaches, *faults), faults
        stance = holds or _NOBODY, any(each.firm for each in held), declaration.enforcing
        return Bounded(on_air, meant, *found, *stance)

    def _intended(self, declaration: Declaration, station: Station) -> Station:
        """Within the same bounds. A frame that our own site file lists is no mistake."""
        if (meant := declaration.intended) is None:
            return station
        if (listed := self._listed.get(station.key)) and listed.frame == station.frame:
            meant = meant.model_copy(update={"frame": station.frame})
        return _same(self._station(meant.applied_to(declaration.station), _Clamp(), []), station)

    def _faults(
        self, declaration: Declaration, station: Station, intended: Station
    ) -> tuple[str, ...]:
        frame, listed = station.frame, self._listed.get(station.key)
        terms = self.terms_with(station.operator)
        mistakes = "; ".join(differences(intended, station, self._rules))
        faults = (
            None if listed and listed.frame == frame else terms.frame_fault(frame),
            mistakes and f"it is not as its operator intends: {mistakes}",
            terms.timing_fault(frame, declaration.timing.bound_ns),
        )
        return tuple(filter(None, faults))

    def _terms_with(self, operator: str) -> Terms:
        """On a site of several operators, the rulebook: an agreement binds only one of them."""
        first, *rest = (self._site.agreement_between(us, operator) for us in self._operators)
        return Terms(self._rules, first) if first and not rest else self._standard_terms

    def _station(self, declared: Station, clamp: _Clamp, breaches: list[str]) -> Station:
        pinned = self._pinned.get(declared.operator, _UNPINNED)
        plausible = pinned.plausible or self._plausible
        listed = self._listed.get(declared.key)
        service = self._service(declared.service, pinned, listed, clamp)
        carrier = self._in_band(declared.carrier, service, clamp, breaches)
        power_dbm = clamp(
            "licensed power", carrier.power_dbm, "dBm", self._power_limit_dbm(declared, listed)
        )
        licence, antenna = self._rules.licence, declared.antenna
        gain_limit_dbi = licence.gain_dbi if licence else None
        antenna_changes = {
            "gain_dbi": clamp(
                "antenna gain",
                antenna.gain_dbi,
                "dBi",
                plausible.gain_dbi if gain_limit_dbi is None else gain_limit_dbi,
                listed.antenna.gain_dbi if listed else 0,
            ),
            "height_m": clamp(
                "antenna height",
                antenna.height_m,
                "m",
                plausible.height_m,
                listed.antenna.height_m if listed else 0,
            ),
        }
        airborne_m = declared.airborne_handset_height_m and clamp(
            "airborne handset height",
            declared.airborne_handset_height_m,
            "m",
            plausible.airborne_handset_height_m,
            (listed.airborne_handset_height_m or 0) if listed else 0,
        )
        policy, refused = self.terms_with(declared.operator).bounded(declared.policy)
        clamp += refused
        station = declared.model_copy(
            update={
                "service": service,
                "position": _within(declared.position, pinned.territory, clamp),
                "antenna": antenna.model_copy(update=antenna_changes),
                "carrier": carrier.model_copy(update={"power_dbm": power_dbm}),
                "airborne_handset_height_m": airborne_m or None,
                "policy": policy,
            }
        )
        radius_m = self._coverage_radius_m(station, plausible, listed, clamp)
        return _same(station.model_copy(update={"coverage_radius_m": radius_m}), declared)

    def _service(
        self, service: str, pinned: PinnedOperator, listed: Station | None, clamp: _Clamp
    ) -> str:
        """A service sets priority. A false claim gains none, and loses none that we know of."""
        services = self._rules.services
        held = (*pinned.services, *([listed.service] if listed else []))
        if service in services and (service in held or not pinned.services):
            return service
        if held:
            taken = max(held, key=lambda name: services[name].priority)
        else:
            taken = min(services, key=lambda name: services[name].priority)
        fault = "is not one its operator holds" if service in services else "is unknown"
        clamp.append(f"service '{service}' {fault}; taken as {taken}")
        return taken

    def _in_band(
        self, carrier: Carrier, service: str, clamp: _Clamp, breaches: list[str]
    ) -> Carrier:
        """It is moved only if it claims spectrum of ours: moving any other could cause a cut."""
        band = self._rules.services[service].band_mhz
        low_mhz, high_mhz = _edges_mhz(carrier)
        if band is None or (band[0] <= low_mhz + _ROUNDING and high_mhz - _ROUNDING <= band[1]):
            return carrier
        problem = f"channel {low_mhz:g}-{high_mhz:g} MHz is outside {band[0]:g}-{band[1]:g} MHz"
        strays = (low_mhz, min(high_mhz, band[0])), (max(low_mhz, band[1]), high_mhz)
        ours = [_edges_mhz(station.carrier) for station in self._site.stations]
        if not any(max(a[0], b[0]) < min(a[1], b[1]) for a in strays for b in ours):
            breaches.append(problem)
            return carrier
        clamp.append(problem)
        half_mhz = min(carrier.bandwidth_mhz, band[1] - band[0]) / 2
        centre_mhz = min(max(carrier.centre_mhz, band[0] + half_mhz), band[1] - half_mhz)
        return carrier.model_copy(update={"centre_mhz": centre_mhz, "bandwidth_mhz": 2 * half_mhz})

    def _power_limit_dbm(self, station: Station, listed: Station | None) -> float:
        limit_dbm = licence_limit_dbm(station, self._rules)
        if limit_dbm is None:
            pinned = self._pinned.get(station.operator, _UNPINNED)
            limit_dbm = (pinned.plausible or self._plausible).power_dbm
        return max(limit_dbm, listed.carrier.power_dbm) if listed else limit_dbm

    def _coverage_radius_m(
        self, station: Station, plausible: Plausibility, listed: Station | None, clamp: _Clamp
    ) -> float | None:
        vouched_m = (listed.coverage_radius_m or 0) if listed else 0
        radius_m = station.coverage_radius_m
        if (
            radius_m is None
            or self._shortfall_db(station, radius_m / plausible.coverage_ratio) <= 0
        ):
            return radius_m
        limit_m = max(1, round(plausible.coverage_ratio * self._range_m(station)))
        return clamp("coverage radius", radius_m, "m", limit_m, vouched_m)

    def _range_m(self, station: Station) -> float:
        return float(outermost_m(partial(self._shortfall_db, station), 1, 100_000, rungs=(96,)))

    def _shortfall_db(self, station: Station, distance_m: Values) -> Array:
        """How far below coverage a handset is there, at peak gain whatever the pattern."""
        heights_m = station.antenna.height_m, self._rules.handset.height_m
        loss_db = self._model.loss_db(station.carrier.centre_mhz, distance_m, *heights_m)
        return loss_db - coverage_budget_db(station, self._rules)


def _edges_mhz(carrier: Carrier) -> tuple[float, float]:
    half_mhz = carrier.bandwidth_mhz / 2
    return carrier.centre_mhz - half_mhz, carrier.centre_mhz + half_mhz


def _within(position: Position, territory: Territory | None, clamp: _Clamp) -> Position:
    if territory is None:
        return position
    distance_m, bearing_deg = distance_and_bearing(territory.centre, position)
    name = "distance from the centre of its operator's territory"
    if clamp(name, round(distance_m), "m", territory.radius_m) == round(distance_m):
        return position
    return moved(territory.centre, bearing_deg, territory.radius_m)


def _same(new: T, old: T | None) -> T:
    return old if old is not None and old == new else new
