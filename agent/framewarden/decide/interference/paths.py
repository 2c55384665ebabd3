"""One interfering path with every term of its budget, as people and programs read it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

import numpy as np

from framewarden.decide.interference.spans import look_up, span_of
from framewarden.decide.interference.terms import ALARM, DISPOSITIONS, Judge, Terms
from framewarden.model.conditions import Conditions, Direction
from framewarden.model.on_air import Neighbour, OnAir
from framewarden.model.rulebook import KINDS, Disposition, PathKind
from framewarden.model.station import StationKey
from framewarden.model.terrain import TerrainLoss, TerrainLosses
from framewarden.radio.arrays import Array, blocks, outermost_m
from framewarden.radio.budget import Budget
from framewarden.radio.fleet import Fleet, station_of
from framewarden.radio.frames import Collision, collision, timeline
from framewarden.radio.links import BS_BS, Links, Stand
from framewarden.radio.medium import Medium
from framewarden.radio.propagation import NEAREST_M, free_space_db

Channels = Literal["overlapping", "adjacent", "apart"]
DIRECTIONS: tuple[Direction, ...] = ("outgoing", "incoming")
SLACK_DB = 1e-9  # a station exactly at its cap must not miss the target by rounding
FURTHEST_M = 20_000_000.0  # the other side of the earth

_CHANNELS: tuple[Channels, ...] = ("overlapping", "adjacent", "apart")


def floor_dbm(power_dbm: float) -> float:
    """A cap to 0.1 dB, as it is safe to print."""
    return math.floor(power_dbm * 10 + SLACK_DB) / 10


@dataclass(frozen=True)
class PathLoss:
    """The parts of a path's loss."""

    model: str
    model_db: float  # with the site's calibration
    entry_db: float
    forest_db: float
    margin_db: float  # taken off, as are the rest
    terrain_db: float  # by which the terrain's loss is lower, at a site that enforces on it
    confidence_db: float  # at a site that enforces above the median


@dataclass(frozen=True)
class Path:
    """At the transmitter's present power."""

    station: str
    neighbour: str
    neighbour_operator: str
    kind: PathKind
    direction: Direction
    disposition: Disposition
    channels: Channels
    active: bool  # the transmitting side's RF is on
    fixed_receiver: bool
    omni: bool  # our antenna
    du_db: float
    target_db: float
    du_line_of_sight_db: float  # with free space in place of the model, and no forest or margin
    terrain: TerrainLoss | None  # between masts, where the site has terrain
    terrain_loss_db: float | None  # as path_loss_db, with the terrain in place of the model
    du_terrain_db: float | None
    spread_db: float
    miss_probability: float  # that the true DU is below the target
    separation_m: float
    distance_m: float  # between the two ends; a handset stands at its worst point
    mast_distance_m: float
    bearing_deg: float | None  # from the mast to the other end; from the transmitter for bs-bs
    tx_height_m: float
    rx_height_m: float
    budget: Budget[float]  # its tx_pattern_db holds correction_db
    correction_db: float
    loss: PathLoss
    wanted_dbm: float
    reference_dbm: float
    isolation_db: float
    collision: Collision | None  # of the masts, for the paths that frames can isolate
    out_of_range: tuple[str, ...]
    power_cap_dbm: float  # our station's
    provisional: bool
    right_of_way: str | None = None  # why it is the neighbour that must act

    @property
    def neighbour_key(self) -> StationKey:
        return self.neighbour_operator, self.neighbour

    @property
    def path_loss_db(self) -> float:
        return self.budget.path_loss_db

    @property
    def excess_db(self) -> float:
        return self.budget.excess_db

    @property
    def du_unsynchronised_db(self) -> float:
        return self.du_db - self.isolation_db

    @property
    def collision_subframes(self) -> list[int]:
        return list(self.collision.subframes) if self.collision else []

    @property
    def below_target(self) -> bool:
        return self.du_db - self.target_db < -SLACK_DB

    @property
    def violated(self) -> bool:
        return self.below_target and self.active and self.disposition != "report"

    @property
    def fails_only_over_terrain(self) -> bool:
        failing = self.du_terrain_db is not None and self.du_terrain_db - self.target_db < -SLACK_DB
        return failing and self.active and self.disposition != "report" and not self.below_target

    @property
    def terrain_message(self) -> str:
        """For a path that fails only over terrain."""
        assert self.du_terrain_db is not None
        digits = 1 if self.target_db - self.du_terrain_db >= 0.1 else 3
        return (
            f"{self.label}: DU {self.du_db:.1f} dB by the model but "
            f"{self.du_terrain_db:.{digits}f} dB over terrain, needs {self.target_db:.1f} dB"
        )

    @property
    def void_note(self) -> str | None:
        if self.terrain is None or not self.terrain.void_percent:
            return None
        note = f"the terrain has no height for {math.ceil(self.terrain.void_percent)}% of the path"
        return note + (", so it gives no loss" if self.terrain_loss_db is None else "")

    @property
    def our_room_us(self) -> tuple[float | None, float | None]:
        """How much earlier and later our own frame could run before this path collides."""
        if self.collision is None:
            return None, None
        we_send = (self.direction == "outgoing") == (self.kind == "bs-bs")
        earlier_us, later_us = self.collision.earlier_us, self.collision.later_us
        return (earlier_us, later_us) if we_send else (later_us, earlier_us)

    @property
    def label(self) -> str:
        tx, rx = self.station, self.neighbour
        if self.direction == "incoming":
            tx, rx = rx, tx
        ends = zip((tx, rx), self.kind.split("-"), strict=True)
        return " -> ".join(f"{name} handsets" if end == "ue" else name for name, end in ends)

    @property
    def advice(self) -> str:
        if self.right_of_way:
            return self.right_of_way
        align = ["align the frames"] if self.collision_subframes else []
        if self.direction == "incoming":
            steps = " or ".join([*align, f"take it up with {self.neighbour_operator}"])
            return f"cutting our power will not help; {steps}"
        if self.kind.startswith("ue"):
            return (
                "cutting the station's power will not quieten its handsets; keep them further off"
            )
        if self.disposition == "enforce":
            cut = f"cut power to {floor_dbm(self.power_cap_dbm):.1f} dBm"
        else:
            cut = f"cut power by {-floor_dbm(self.du_db - self.target_db):.1f} dB"
        return " or ".join([cut, *align, "move away" if self.omni else "turn the antenna away"])

    @property
    def finding(self) -> str:
        is_close = self.below_target and self.target_db - self.du_db < 0.1
        digits = 3 if is_close else 1  # never "10.0, needs 10.0"
        return f"{self.label}: DU {self.du_db:.{digits}f} dB, needs {self.target_db:.1f} dB"

    @property
    def message(self) -> str:
        if not self.below_target:
            return self.finding
        return f"{self.finding}; {self.advice}" + " (provisional rules)" * self.provisional

    def as_json(self) -> dict[str, Any]:
        document = {name: getattr(self, name) for name in _JSON_FIELDS}
        document["out_of_range"] = list(self.out_of_range)
        document["budget"] = asdict(self.budget) | {
            name: getattr(self, name)
            for name in ("correction_db", "wanted_dbm", "reference_dbm", "isolation_db")
        }
        document["loss"] = asdict(self.loss)
        if self.kind == "bs-bs":
            document["collision_subframes"] = self.collision_subframes
            document["overlap_us"] = self.collision.overlap_us if self.collision else 0.0
            document["room_earlier_us"], document["room_later_us"] = self.our_room_us
            document["terrain_loss_db"] = self.terrain_loss_db
            document["du_terrain_db"] = self.du_terrain_db
            document["terrain_diffraction_db"] = self.terrain and self.terrain.diffraction_db
            document["terrain_void_percent"] = self.terrain and self.terrain.void_percent
            document["fails_only_over_terrain"] = self.fails_only_over_terrain
        return document


_JSON_FIELDS = (
    *("station", "neighbour", "neighbour_operator", "kind", "direction", "disposition", "channels"),
    *("path_loss_db", "excess_db", "du_db", "du_unsynchronised_db", "du_line_of_sight_db"),
    *("target_db", "violated", "active", "separation_m", "distance_m", "mast_distance_m"),
    *("bearing_deg", "tx_height_m", "rx_height_m", "provisional", "message"),
    *("spread_db", "miss_probability"),
)


def build_paths(
    conditions: Conditions,
    own: OnAir,
    power_cap_dbm: float,
    cells: Sequence[tuple[Neighbour, int]],
    stands: Array,
    terrain: TerrainLosses | None,
) -> list[Path]:
    """For neighbours and path numbers whose worst points, `stands`, are already known."""
    builder = _Builder(conditions, own, power_cap_dbm, terrain)
    parts = blocks(len(cells), 400)
    return [path for rows in parts for path in builder.build(cells[rows], Stand(*stands[:, rows]))]


class _Builder:
    def __init__(
        self,
        conditions: Conditions,
        own: OnAir,
        power_cap_dbm: float,
        terrain: TerrainLosses | None,
    ) -> None:
        self._own, self._power_cap_dbm, self._rules = own, power_cap_dbm, conditions.rulebook
        self._fleet, self._medium = Fleet(conditions), Medium(conditions)
        self._judge, self._terrain = Judge(conditions), terrain

    def build(self, cells: Sequence[tuple[Neighbour, int]], stand: Stand) -> list[Path]:
        slots = {key: slot for slot, key in enumerate({each.key: 0 for each, _ in cells}, 1)}
        entries = {0: self._own} | {slots[each.key]: each for each, _ in cells}
        self._fleet.put(entries)
        other = np.array([slots[each.key] for each, _ in cells])
        incoming, kind = np.divmod([number for _, number in cells], 4)
        links = Links(self._fleet, self._medium, other * incoming, other * (1 - incoming), kind)
        terms = self._judge.terms(links)
        power_dbm = np.array([getattr(entries[slot], "power_dbm", 0) for slot in links.tx_slots])
        cut_db = (links.tx.licensed_dbm - power_dbm) * links.from_mast
        terrain = self._look_up_terrain(links, entries)
        columns = self._columns(links, terms, stand, cut_db)
        rows = zip(*(np.asarray(column).tolist() for column in columns.values()), strict=True)
        return [
            self._path(*cell, dict(zip(columns, row, strict=True)), terrain.get(index))
            for index, (cell, row) in enumerate(zip(cells, rows, strict=True))
        ]

    def _look_up_terrain(
        self, links: Links, entries: Mapping[int, Neighbour]
    ) -> dict[int, TerrainLoss | None]:
        """By link. The fleet is told too."""
        masts = (links.kind == BS_BS).nonzero()[0].tolist()
        pairs = [(links.tx_slots.item(each), links.rx_slots.item(each)) for each in masts]
        found = look_up(self._terrain, [span_of(entries[tx], entries[rx]) for tx, rx in pairs])
        self._fleet.terrain_db = {
            pair: loss.loss_db
            for pair, loss in zip(pairs, found, strict=True)
            if loss and loss.loss_db is not None
        }
        return dict(zip(masts, found, strict=True))

    def _columns(self, links: Links, terms: Terms, stand: Stand, cut_db: Array) -> dict[str, Any]:
        curve = links.curve(stand.tx_height_m, stand.rx_height_m, stand.airborne)
        losses = links.losses(stand, curve, stand.distance_m[:, None])
        spare_db = (terms.lossless_du_db + cut_db - terms.target_db)[:, None]

        def margin_db(distance_m: Array) -> Array:
            everywhere_m = distance_m + np.zeros_like(spare_db)
            return np.asarray(spare_db + links.losses(stand, curve, everywhere_m).total_db)

        budget = replace(
            terms.budget,
            emission_dbm_per_mhz=terms.budget.emission_dbm_per_mhz - cut_db,
            tx_pattern_db=(losses.tx_pattern_db + losses.correction_db)[:, 0],
            path_loss_db=losses.path_db[:, 0],
            rx_pattern_db=losses.rx_pattern_db[:, 0],
        )
        azimuth_deg = np.where(links.from_mast, links.tx.azimuth_deg, links.rx.azimuth_deg)
        heights_m = stand.tx_height_m, stand.rx_height_m
        median_db = losses.path_db + losses.confidence_db
        spread = links.spread(stand, stand.distance_m[:, None], median_db)
        terrain_loss_db = terrain_db = np.zeros(len(cut_db))
        if self._fleet.terrain_db:
            terrain_loss_db = links.over_terrain(stand).path_db[:, 0]
            terrain_db = links.model_curve(*heights_m, stand.airborne)[-1] - curve[-1]
        return {
            "spread_db": spread.sigma_db[:, 0],
            "sigmas": spread.sigmas(spare_db + losses.total_db + losses.confidence_db)[:, 0],
            "confidence_db": (median_db - losses.path_db)[:, 0],
            "terrain_db": terrain_db,
            "terrain_loss_db": terrain_loss_db,
            **vars(budget),
            **stand._asdict(),
            "du_db": terms.lossless_du_db + losses.total_db[:, 0] + cut_db,
            "target_db": terms.target_db,
            "reference_dbm": terms.reference_dbm,
            "isolation_db": terms.isolation_db,
            "disposition": terms.disposition,
            "relation": terms.relation,
            "correction_db": losses.correction_db[:, 0],
            "separation_m": outermost_m(margin_db, NEAREST_M, FURTHEST_M, (96, 24)),
            "apart_m": links.apart_m,
            "bearing_deg": (azimuth_deg + np.degrees(stand.tx_turn)) % 360,
            "free_db": free_space_db(links.tx.centre_mhz, stand.distance_m, *heights_m),
            "indoor": links.indoor(),
            "entry_db": links.walls() * self._medium.entry_db,
            "forest_db": self._medium.forest_db(curve, stand.distance_m),
        }

    def _path(
        self, neighbour: Neighbour, number: int, row: dict[str, Any], terrain: TerrainLoss | None
    ) -> Path:
        kind, outgoing = KINDS[number % 4], number < 4
        sender = self._own if outgoing else neighbour
        assert isinstance(sender, OnAir)
        budget: Budget[float] = Budget(*(row[name] for name in Budget.__dataclass_fields__))
        model, margin_db = self._medium.model, self._medium.margin_db
        if row["indoor"] or row["airborne"]:
            model = replace(model, name="free-space")
        added_db = row["entry_db"], row["forest_db"]
        taken_db = margin_db, row["terrain_db"], row["confidence_db"]
        model_db = budget.path_loss_db - sum(added_db) + sum(taken_db)
        terrain_loss_db = du_terrain_db = None
        if terrain and terrain.loss_db is not None:
            terrain_loss_db = row["terrain_loss_db"]
            du_terrain_db = row["du_db"] + (terrain_loss_db - budget.path_loss_db)
        heights_m = row["tx_height_m"], row["rx_height_m"]
        frequency_mhz = sender.station.carrier.centre_mhz
        flattery_db = budget.path_loss_db - row["free_db"] - row["entry_db"]
        return Path(
            station=self._own.station.id,
            neighbour=station_of(neighbour).id,
            neighbour_operator=station_of(neighbour).operator,
            kind=kind,
            direction=DIRECTIONS[number // 4],
            disposition=DISPOSITIONS[
                row["disposition"] if outgoing else min(row["disposition"], ALARM)
            ],
            channels=_CHANNELS[row["relation"]],
            active=sender.rf_on,
            fixed_receiver=not isinstance(neighbour, OnAir),
            omni=self._own.station.antenna.pattern.type == "omni",
            du_db=row["du_db"],
            target_db=row["target_db"],
            du_line_of_sight_db=row["du_db"] - flattery_db,
            terrain=terrain,
            terrain_loss_db=terrain_loss_db,
            du_terrain_db=du_terrain_db,
            spread_db=row["spread_db"],
            miss_probability=math.erfc(row["sigmas"] / math.sqrt(2)) / 2,
            separation_m=row["separation_m"],
            distance_m=row["distance_m"],
            mast_distance_m=row["apart_m"],
            bearing_deg=None if kind == "ue-ue" else row["bearing_deg"],
            tx_height_m=heights_m[0],
            rx_height_m=heights_m[1],
            budget=budget,
            correction_db=row["correction_db"],
            loss=PathLoss(model.title, model_db, *added_db, *taken_db),
            wanted_dbm=self._rules.budget.wanted_dbm,
            reference_dbm=row["reference_dbm"],
            isolation_db=row["isolation_db"],
            collision=self._collision(neighbour, kind, outgoing, row["apart_m"]),
            out_of_range=tuple(model.out_of_range(frequency_mhz, row["distance_m"], *heights_m)),
            power_cap_dbm=self._power_cap_dbm,
            provisional=bool(self._rules.provisional),
        )

    def _collision(
        self, neighbour: Neighbour, kind: PathKind, outgoing: bool, apart_m: float
    ) -> Collision | None:
        if kind not in ("bs-bs", "ue-ue") or not isinstance(neighbour, OnAir):
            return None
        ours, theirs = (
            timeline(each.station.frame, each.timing_bound_ns, self._rules.frames)
            for each in (self._own, neighbour)
        )
        pair = (ours, theirs) if outgoing == (kind == "bs-bs") else (theirs, ours)
        return collision(*pair, apart_m)
