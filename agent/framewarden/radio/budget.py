"""The interference budget. Levels are dBm/MHz, and every term may be an array."""

from dataclasses import dataclass
from typing import Generic, TypeVar

from framewarden.radio.arrays import Values

V = TypeVar("V", float, Values)


@dataclass(frozen=True)
class Budget(Generic[V]):
    emission_dbm_per_mhz: V
    tx_gain_dbi: V
    tx_feeder_db: V
    tx_pattern_db: V
    path_loss_db: V
    rx_gain_dbi: V
    rx_feeder_db: V
    rx_pattern_db: V
    permitted_dbm_per_mhz: V

    @property
    def interference_dbm_per_mhz(self) -> V:
        sent = self.emission_dbm_per_mhz + self.tx_gain_dbi - self.tx_feeder_db - self.tx_pattern_db
        return sent - self.path_loss_db + self.rx_gain_dbi - self.rx_feeder_db - self.rx_pattern_db

    @property
    def excess_db(self) -> V:
        """The improvement needed to reach the permitted level."""
        return self.interference_dbm_per_mhz - self.permitted_dbm_per_mhz

    def du_db(self, wanted_dbm: V, reference_dbm: V, isolation_db: V) -> V:
        return wanted_dbm - (reference_dbm + self.excess_db) + isolation_db
