"""Up to twenty sites that all protect each other, while an outsider lies and the network fails."""

import random
from collections import Counter

import pytest

from framewarden.decide.interference.assessor import assess
from framewarden.exchange.wire.messages import Publication
from tests.support.crowds import SYNCHRONOUS, on_air, random_station
from tests.support.peers import declaration, message, pem, signer
from tests.support.simulation.district import District

CHAOS_S, CALM_S = 30, 30


def lies(rng, stations, overheard):
    """What an outsider can send: no pinned key, but anything that it has overheard."""
    victim = rng.choice(stations)
    ghost = victim.model_copy(update={"id": "ghost", "coverage_radius_m": 3000})
    greedy = victim.model_copy(update={"coverage_radius_m": 3000})
    yield message(2**50, declaration(ghost), key=None)
    yield message(2**50, declaration(greedy), key="outsider")
    if overheard:
        topic, payload = rng.choice(overheard)
        yield topic, payload
        yield topic, b""
        yield rng.choice(overheard)[0], payload


def upset(gateway, rng):
    gateway.wall_step_s = rng.choice([0, 0, -3600, 600])
    if gateway.core is None and rng.random() < 0.3:
        gateway.start()
    elif gateway.core and rng.random() < 0.02:
        gateway.kill()
    if rng.random() < 0.02:  # the station reboots
        gateway.radio.power_dbm = gateway.radio.own_dbm


@pytest.mark.parametrize(
    ("seed", "count", "radius_m"), [(4, 4, 2000), (2, 8, 7000), (3, 20, 16_000)]
)
def test_the_promises_hold_and_the_caps_settle(seed, count, radius_m):
    rng, district = random.Random(seed), District()
    stations = [random_station(rng, f"n{n}", radius_m, frame=SYNCHRONOUS) for n in range(count)]
    for station in stations:
        others = (each.operator for each in stations if each is not station)
        pinned = {name: {"keys": [signer(name).public_key]} for name in others}
        mqtt = {"trust": "keys", "signing_key": pem(station.operator), "operators": pinned}
        data = station.model_dump(exclude_none=True)
        gateway = district.add(data, settle=False, mqtt=mqtt, enforcement={"accept": "all"})
        radio = gateway.radio
        radio.azimuth_deg = None  # a compass rounds
        radio.power_dbm = radio.own_dbm = round(radio.own_dbm - rng.choice([0.1, 2]), 1)
        radio.rf_on = gateway.switched_on = rng.random() > 0.1
    gateways, overheard, heard = district.gateways, [], {}

    for second in range(CHAOS_S + CALM_S):
        district.broker.trouble = 0.25 * (second < CHAOS_S)
        for gateway in gateways:
            if second < CHAOS_S:
                upset(gateway, rng)
            elif second == CHAOS_S:
                gateway.wall_step_s = 0
                gateway.start()
        overheard += district.broker.retained.items()
        told = (Publication(*each, retain=False) for each in lies(rng, stations, overheard))
        district.broker.publish(told, district.now_s)
        district.wait()
        for gateway in (each for each in gateways if each.core):
            gateway.commit()
            known = {each.key for each in gateway.core.table.neighbours()}
            assert heard.get(gateway, set()) <= known <= {each.key for each in stations}
            assert gateway.radio.power_dbm <= gateway.radio.own_dbm
            assert gateway.switched_on or not gateway.radio.rf_on
            heard[gateway] = known
        if second == CHAOS_S + CALM_S - 10:
            writes_when_calm = [len(each.writes) for each in gateways]
    assert writes_when_calm == [len(each.writes) for each in gateways], "unsettled"

    radios = [each.radio for each in gateways]
    truth = [
        on_air(s, power_dbm=r.power_dbm, rf_on=r.rf_on)
        for s, r in zip(stations, radios, strict=True)
    ]
    used, cut = Counter(), 0
    for gateway, own in zip(gateways, truth, strict=True):
        others = [each for each in truth if each is not own]
        result = assess(gateway.site.conditions, [own], others).stations[gateway.id]
        radio = gateway.radio
        assert gateway.cap_dbm == pytest.approx(result.power_cap_dbm)
        if radio.rf_on:  # and no lower than the hysteresis explains
            assert -1.1 < radio.power_dbm - min(result.power_cap_dbm, radio.own_dbm) < 1e-6
        else:
            assert not gateway.switched_on or result.power_cap_dbm < 1
        cut += radio.power_dbm < radio.own_dbm
        for path in result.paths():
            if path.disposition == "enforce" and path.active:
                used[path.neighbour, path.kind] += 10 ** ((path.target_db - path.du_db) / 10)
    assert cut, "nobody was cut, so this seed shows nothing"
    assert max(used.values()) <= 1 + 1e-6, "together they pass a victim's allowance"
