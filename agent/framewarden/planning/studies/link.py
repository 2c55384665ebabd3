"""One interferer against one victim, put in the terms of the engine's budget."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from framewarden.model.studies.ends import Interferer, Victim
from framewarden.model.studies.study import ModelChoice, PathStudy
from framewarden.radio.antenna import pattern_loss_db
from framewarden.radio.arrays import Array, Values
from framewarden.radio.budget import Budget
from framewarden.radio.masks import band_mean_db, emission_staircase, sensitivity_staircase
from framewarden.radio.propagation import PathModel

MechanismName = Literal["in-band", "blocking"]


@dataclass(frozen=True)
class Mechanism:
    """One way of harming the victim. In-band levels are dBm/MHz; blocking levels are dBm."""

    name: MechanismName
    level: Array  # at the transmitter, behind the filter curves; one for each guard band
    limit: float

    @property
    def unit(self) -> str:
        return "dBm/MHz" if self.name == "in-band" else "dBm"


def path_model(choice: ModelChoice) -> PathModel:
    return PathModel(
        name=choice.name,
        environment=choice.environment,
        heights="higher",
        street_width_m=choice.street_width_m,
        roof_height_m=choice.roof_height_m,
    )


def elevation_deg(rise_m: float, distance_m: Values) -> Array:
    return np.asarray(np.degrees(np.arctan2(rise_m, distance_m)))


@dataclass(frozen=True)
class Link:
    study: PathStudy
    interferer: Interferer
    victim: Victim

    @cached_property
    def model(self) -> PathModel:
        return path_model(self.study.model)

    def mechanisms(self, guard_band_mhz: Values | None) -> list[Mechanism]:
        """On the same channel where there is no guard band."""
        tx, rx = self.interferer, self.victim
        if guard_band_mhz is None:
            return [Mechanism("in-band", np.asarray(self._co_channel()), rx.limit_dbm_per_mhz)]
        guard_mhz, width_mhz = np.asarray(guard_band_mhz, float), rx.receiver_bandwidth_mhz
        assert tx.carrier_dbm is not None and tx.bandwidth_mhz and tx.spurious and width_mhz
        stairs = emission_staircase(tx.carrier_dbm, tx.mask, tx.leakage, tx.spurious, width_mhz)
        leaked = band_mean_db(stairs, tx.filter.points if tx.filter else (), guard_mhz, width_mhz)
        found = [Mechanism("in-band", leaked, rx.limit_dbm_per_mhz)]
        if rx.blocking:
            limit_dbm = max(step.dbm for step in rx.blocking)
            stairs = sensitivity_staircase(rx.blocking, limit_dbm)
            points = rx.filter.points if rx.filter else ()
            weight_db = band_mean_db(stairs, points, guard_mhz, tx.bandwidth_mhz)
            found.append(Mechanism("blocking", tx.carrier_dbm + weight_db, limit_dbm))
        return found

    def _co_channel(self) -> float:
        tx = self.interferer
        if tx.emission_dbm_per_mhz is not None:
            return tx.emission_dbm_per_mhz
        assert tx.carrier_dbm is not None and tx.bandwidth_mhz
        wider_mhz = max(tx.bandwidth_mhz, self.victim.receiver_bandwidth_mhz or 0)
        return tx.carrier_dbm - 10 * math.log10(wider_mhz)

    def path_loss_db(self, distance_m: Values) -> Array:
        heights_m = self.interferer.height_m, self.victim.height_m
        return self.model.loss_db(self.study.frequency_mhz, distance_m, *heights_m)

    def pattern_losses_db(
        self, distance_m: Values, tx_turn_deg: Values = 0.0, rx_turn_deg: Values = 0.0
    ) -> tuple[Array, Array]:
        """With each antenna turned this much further than its own azimuth."""
        up_deg = elevation_deg(self.victim.height_m - self.interferer.height_m, distance_m)
        return (
            pattern_loss_db(self.interferer, -tx_turn_deg, up_deg),
            pattern_loss_db(self.victim, -rx_turn_deg, -up_deg),
        )

    def budget(
        self,
        mechanism: Mechanism,
        path_loss_db: Values = 0.0,
        pattern_losses_db: tuple[Values, Values] = (0.0, 0.0),
    ) -> Budget[Values]:
        tx, rx = self.interferer, self.victim
        return Budget(
            emission_dbm_per_mhz=mechanism.level,
            tx_gain_dbi=tx.gain_dbi,
            tx_feeder_db=tx.feeder_loss_db + tx.body_loss_db,
            tx_pattern_db=pattern_losses_db[0],
            path_loss_db=path_loss_db + self.study.extra_loss_db,
            rx_gain_dbi=rx.gain_dbi,
            rx_feeder_db=rx.feeder_loss_db + rx.body_loss_db + rx.filter_loss_db,
            rx_pattern_db=pattern_losses_db[1],
            permitted_dbm_per_mhz=mechanism.limit,
        )

    def excess_db(self, mechanism: Mechanism, distance_m: Values) -> Array:
        patterns_db = self.pattern_losses_db(distance_m)
        budget = self.budget(mechanism, self.path_loss_db(distance_m), patterns_db)
        return np.asarray(budget.excess_db)

    def improvement_db(self, mechanism: Mechanism) -> float:
        """The excess with no path loss, and with each antenna's pattern taken on the horizon."""
        patterns_db = self.pattern_losses_db(math.inf)
        return float(self.budget(mechanism, 0.0, patterns_db).excess_db)

    def cautions(self, distances_m: list[float], guard_band_mhz: float | None) -> list[str]:
        """Where a result leans on more than the model or the inputs can give."""
        tx, rx = self.interferer, self.victim
        notes = [
            note
            for distance_m in distances_m
            for note in self.model.out_of_range(
                self.study.frequency_mhz, distance_m, tx.height_m, rx.height_m
            )
        ]
        if guard_band_mhz is not None and not rx.blocking:
            notes.append("blocking is not assessed for a victim with no blocking levels")
        elif guard_band_mhz is not None and guard_band_mhz < rx.blocking[0].from_mhz:
            first = rx.blocking[0]
            notes.append(
                f"no blocking level is given nearer than {first.from_mhz:g} MHz; "
                f"{first.dbm:g} dBm is used there too, which may flatter"
            )
        return notes
