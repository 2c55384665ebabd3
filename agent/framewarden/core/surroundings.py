"""What a site's core reads of the broker link and the terrain. It changes neither."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Protocol

from framewarden.decide.right_of_way import assessment
from framewarden.model.declaration import Declaration
from framewarden.model.station import StationKey
from framewarden.model.terrain import TerrainLoss, TerrainLosses


class Link(Protocol):
    @property
    def connected(self) -> bool: ...

    @property
    def waited(self) -> bool:
        """The retained messages have had their chance."""

    @property
    def date_agreed_ns(self) -> int | None:
        """When a neighbour's clock last agreed with ours."""

    @property
    def left_on_broker(self) -> Mapping[StationKey, Declaration]:
        """Our own declarations from before this connection."""

    def is_published(self, station: StationKey) -> bool: ...


class Terrain(assessment.Terrain, Protocol):
    @property
    def grounds(self) -> Sequence[TerrainLoss]:
        """What a decision may rest on."""


class NoLink:
    connected = waited = False
    date_agreed_ns = None
    left_on_broker: Mapping[StationKey, Declaration] = MappingProxyType({})

    def is_published(self, station: StationKey) -> bool:
        return False


@dataclass(frozen=True)
class FixedTerrain:
    losses: TerrainLosses | None = None
    in_doubt: bool = False
    grounds: Sequence[TerrainLoss] = ()
