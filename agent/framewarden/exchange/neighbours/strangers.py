"""Stations near us whose declarations are dropped for want of a key. Their word is only told."""

from contextlib import suppress

from pydantic_core import from_json

from framewarden.decide.alarms import about_neighbours
from framewarden.decide.relocation.whereabouts import distance_m
from framewarden.exchange.neighbours.rate_limit import Allowance
from framewarden.exchange.wire.drops import REASONS
from framewarden.model.alarm import Alarm
from framewarden.model.base import FROM_NETWORK
from framewarden.model.moment import Moment
from framewarden.model.site import Site
from framewarden.model.station import Position, StationKey

UNTRUSTED = ("unknown_operator", "unknown_key", "retired_key", "unsigned")

_NEAR_M = 20_000
_MOST = 100
_FORGOTTEN_S = 1800  # longer than any heartbeat
_READ_PER_S, _READ_IN_A_BURST = 20, 2000


class Strangers:
    def __init__(self, site: Site, now: Moment) -> None:
        self._masts = {station.position for station in site.stations}
        self._allowance = Allowance(_READ_PER_S, _READ_IN_A_BURST, now)
        self._near: dict[StationKey, tuple[str, int]] = {}  # what to say, and when it was heard

    def dropped(self, key: StationKey, payload: bytes, reason: str, now: Moment) -> None:
        if not self._allowance.take(now):
            return
        self.forget(key)
        with suppress(ValueError, LookupError, TypeError):
            claimed = from_json(payload)["body"]["station"]["position"]
            position = Position.model_validate(claimed, context=FROM_NETWORK)
            apart_m = min(distance_m(mast, position) for mast in self._masts)
            if apart_m <= _NEAR_M and len(self._near) < _MOST:
                text = f"says that it is {apart_m:,.0f} m away, but {REASONS[reason]}"
                self._near[key] = text, now.monotonic_ns

    def forget(self, key: StationKey) -> None:
        self._near.pop(key, None)

    def alarms(self, now: Moment) -> list[Alarm]:
        fresh = (
            item for item in self._near.items() if now.seconds_since(item[1][1]) < _FORGOTTEN_S
        )
        self._near = dict(fresh)
        texts = {key: (text,) for key, (text, _) in self._near.items()}
        return about_neighbours("neighbour_untrusted", texts, {})
