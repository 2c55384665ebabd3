"""Replaying decisions from their inputs, as the journal stores them."""

import json

import pytest

from framewarden.decide.control.decision_record import inputs_by_role, read_record, replay
from framewarden.decide.right_of_way.caps import Scene
from framewarden.model.terrain import Span, TerrainLoss
from tests.support.crowds import on_air
from tests.support.records import first_format
from tests.support.sites import farm, site, town

RECORD = read_record(json.dumps(first_format({"kind": "cut", "power_dbm": 0}, ceiling_dbm=80)))
FIRST_KEYS = ("model", "heights", "margin_db", "extra_loss_db", "forest_depth_m", "building")


def stored(terrain=(), ours=None, **propagation):
    conditions = site(propagation=propagation, planning={"terrain": "dem"}).conditions
    theirs = town(frame={"config": 1}, coverage_radius_m=10)  # so that the masts set the cap
    own = [on_air(ours or farm())]
    inputs = inputs_by_role(conditions, Scene(own, own, [on_air(theirs)]), terrain)
    return {
        role: [json.loads(each.model_dump_json()) for each in models]
        for role, models in inputs.items()
    }


def cap_dbm(inputs):
    return replay("farm", RECORD, inputs).cap_dbm


def test_a_cap_that_rested_on_terrain():
    loss = TerrainLoss(span=Span.of(farm(), town()), loss_db=110, diffraction_db=0, void_percent=0)
    lower_db = cap_dbm(stored()) - cap_dbm(stored([loss], enforce_on_terrain=True))
    assert lower_db == pytest.approx(20.15, abs=0.01)


@pytest.mark.parametrize(
    ("propagation", "then_db", "now_db"),
    [({"extra_loss_db": 9.3}, 9.3, 0), ({"forest_depth_m": 1000}, 54, 37.15)],
)
def test_the_first_releases_decisions_keep_its_method(propagation, then_db, now_db):
    strong = farm(carrier={"power_dbm": 80})
    plain_dbm, inputs = cap_dbm(stored(ours=strong)), stored(ours=strong, **propagation)
    assert cap_dbm(inputs) - plain_dbm == pytest.approx(now_db, abs=0.01)
    (conditions,) = inputs["conditions"]
    conditions["propagation"] = {key: conditions["propagation"][key] for key in FIRST_KEYS}
    assert cap_dbm(inputs) - plain_dbm == pytest.approx(then_db, abs=0.01)
