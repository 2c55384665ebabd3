"""A site's path loss: the model, with its buildings, forest, calibration and margin."""

import numpy as np

from framewarden.model.conditions import Conditions
from framewarden.radio.arrays import Array
from framewarden.radio.propagation import PathModel

FREE_SPACE_DB = -1000.0  # an offset that leaves only a model's free-space floor


class Medium:
    def __init__(self, conditions: Conditions) -> None:
        site, rules = conditions.propagation, conditions.rulebook.propagation
        self.model = PathModel(
            site.model or rules.model,
            conditions.environment,
            site.heights or rules.heights,
            site.street_width_m,
            site.roof_height_m,
        )
        # Coverage is a licensed fact, on which every site must agree: no site's tuning moves it.
        self.coverage_model = PathModel(rules.model, conditions.environment, rules.heights)
        traditional = site.building == "traditional"
        self.entry_db = (
            rules.traditional_entry_db if traditional else rules.thermally_efficient_entry_db
        )
        self.margin_db = site.margin_db
        self._extra_db = site.extra_loss_db
        self._forest_depth_m = site.forest_depth_m
        self._forest_db_per_m = rules.forest_db_per_100_m / 100

    def curve(
        self,
        frequency_mhz: Array,
        tx_height_m: Array,
        rx_height_m: Array,
        walls: Array,
        indoor: Array,
        airborne: Array,
    ) -> Array:
        """What `loss_db` needs of each link, stacked on a new first axis."""
        free = indoor | airborne
        # More loss is not credited where the model itself is free space; less loss always counts.
        offset_db = np.where(free, FREE_SPACE_DB, max(self._extra_db, 0))
        constant_db = walls * self.entry_db - self.margin_db + min(self._extra_db, 0) * ~free
        terms = self.model.curve(frequency_mhz, tx_height_m, rx_height_m, offset_db)
        return np.array([*terms, self._forest_db_per_m * ~airborne, constant_db])

    def loss_db(self, curve: Array, distance_m: Array) -> Array:
        loss_db = self.model.along(curve[:-2], distance_m) + curve[-1]
        if self._forest_depth_m:
            loss_db += self.forest_db(curve, distance_m)
        return loss_db  # type: ignore[no-any-return]

    def forest_db(self, curve: Array, distance_m: Array) -> Array:
        return np.asarray(curve[-2] * np.minimum(distance_m, self._forest_depth_m))
