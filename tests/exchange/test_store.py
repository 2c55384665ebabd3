"""A store that is damaged, unwritable or newer is an alarm, never a crash."""

import random
import shutil
import sqlite3
from contextlib import closing

import pytest

from framewarden.exchange import keeper
from framewarden.exchange.exchange import Exchange
from framewarden.exchange.known import known_neighbours
from framewarden.exchange.moment import Moment
from framewarden.exchange.peer import Peer
from framewarden.exchange.store import Store
from tests.support.mosquitto import mosquitto
from tests.support.peers import (
    TOWN,
    bystander,
    declaration,
    eventually,
    farm_site,
    message,
    started,
)
from tests.support.sites import town, town_data


def remembered(site, names=("town",)):
    peer, now = Peer(site, {}, Moment.now()), Moment.now()
    for name in names:
        peer.receive(*message(1, declaration(town(id=name)), sent=now), retained=False, now=now)
    store = Store(site.state_dir)
    store.write(peer.unsaved(now))
    return store


def fault(exchange):
    alarms = {alarm.name: alarm.message for alarm in exchange.alarms()}
    return alarms.get("neighbour_store_fault")


def test_planning_reads_listed_and_remembered_neighbours_with_no_key(tmp_path):
    remembered(farm_site(state_dir=tmp_path))
    site = farm_site(
        state_dir=tmp_path, neighbours=[town_data(id="hill")], mqtt={"signing_key": None}
    )
    known = known_neighbours(site)
    assert [neighbour.key[1] for neighbour in known.neighbours] == ["hill", "town"]
    assert (known.details[TOWN].source, known.problem) == ("mqtt", None)
    assert known_neighbours(farm_site(state_dir=tmp_path / "none")).neighbours == []
    assert not (tmp_path / "none").exists()


def test_damage_anywhere_is_reported_or_harmless(tmp_path):
    site = farm_site(state_dir=tmp_path)
    store = remembered(site, [str(number) for number in range(12)])
    sound, whole = store.path.read_bytes(), known_neighbours(site).neighbours
    seeded, reported = random.Random(1), 0
    for _ in range(150):
        data, start = bytearray(sound), seeded.randrange(seeded.choice([200, len(sound)]))
        data[start : start + 8] = seeded.randbytes(8)
        store.path.write_bytes(data[: seeded.choice([None, None, None, start])])
        known = known_neighbours(site)
        assert known.problem or known.neighbours == whole
        assert all(neighbour in whole for neighbour in known.neighbours)
        reported += bool(known.problem)
    assert reported > 50


@pytest.mark.parametrize("left", [b"", b"not a database" * 99])
async def test_after_damage_we_are_not_settled_until_the_broker_is_heard(tmp_path, sites, left):
    with mosquitto(tmp_path, start=False) as broker:
        site = sites(broker.url)[0]
        store = remembered(site)
        store.path.write_bytes(left)
        assert "damaged" in fault(Exchange(site, lambda: None))
        assert store.path.read_bytes() == left
        for _ in range(2):  # the doubt outlives a restart
            async with started(site) as farm:
                await eventually(lambda: len(farm.alarms()) == 2, "broker_unreachable too")
                assert not farm.settled
        assert store.damaged_copy.read_bytes() == left
        assert known_neighbours(site).problem
        broker.start()
        async with started(site) as farm:
            await eventually(lambda: farm.settled, "settled")
            assert str(store.damaged_copy) in fault(farm)
            store.damaged_copy.unlink()
            assert not fault(farm)
        assert not known_neighbours(site).problem


async def test_one_spoilt_row_loses_only_itself(tmp_path):
    site = farm_site(state_dir=tmp_path)
    store = remembered(site, ["town", "hill"])
    data = store.path.read_bytes()
    store.path.write_bytes(data.replace(b"43.80681", b"44.80681", 1))
    async with started(site) as farm:
        assert len(farm.neighbours()) == 1
    assert len(Exchange(site, lambda: None).neighbours()) == 1


async def test_a_newer_store_is_left_alone(tmp_path):
    site = farm_site(state_dir=tmp_path)
    store = remembered(site)
    with closing(sqlite3.connect(store.path)) as database:
        database.execute("PRAGMA user_version = 2")
    before = store.path.read_bytes()
    async with started(site) as farm:
        assert "newer framewarden" in fault(farm)
    assert store.path.read_bytes() == before


async def test_an_unwritable_store_loses_nobody_even_over_a_reload(broker, sites, monkeypatch):
    monkeypatch.setattr(keeper, "_RETRY_S", 0)
    site = sites(broker.url)[0]
    site.state_dir.write_text("a file where the folder should be")
    async with started(site) as old, bystander(site.mqtt) as other:
        await eventually(lambda: old.connected, "connected")
        await other.publish(*message(5))
        await eventually(lambda: old.neighbours() and fault(old), "heard, and the alarm")
        new = Exchange(sites(broker.url, plausible={"height_m": 12})[0], lambda: None)
    new.inherit(old)
    assert [neighbour.station.antenna.height_m for neighbour in new.neighbours()] == [12]
    await new.start()
    try:
        await eventually(lambda: fault(new), "the alarm")
        site.state_dir.unlink()
        await eventually(lambda: not fault(new), "the alarm clears")
        assert len(known_neighbours(site).neighbours) == 1
    finally:
        await new.stop()


async def test_a_store_that_is_deleted_under_us_is_written_again(tmp_path):
    site = farm_site(state_dir=tmp_path / "state")
    remembered(site)
    async with started(site):
        shutil.rmtree(site.state_dir)
        await eventually(lambda: known_neighbours(site).neighbours, "written again")
