"""A station as it is on the air at one moment: the engine's input."""

from typing import Self

from framewarden.model.base import Model
from framewarden.model.rulebook import Rulebook
from framewarden.model.station import FixedReceiver, Station, StationKey


class OnAir(Model):
    station: Station  # present position, channel and frame, but the licensed power
    power_dbm: float  # present total conducted power
    rf_on: bool = True
    timing_bound_ns: int | None  # the most its frame can be early or late; None: unsynchronised

    @classmethod
    def as_written(cls, station: Station, rulebook: Rulebook) -> Self:
        """At licensed power, with the largest timing error that the rulebook allows."""
        return cls(
            station=station,
            power_dbm=station.carrier.power_dbm,
            timing_bound_ns=rulebook.frames.tolerance_ns,
        )

    @property
    def key(self) -> StationKey:
        return self.station.key


Neighbour = OnAir | FixedReceiver
