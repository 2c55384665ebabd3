"""State that is damaged or unwritable is an alarm, never a crash, and forgets nobody in silence."""

import random
import shutil

import pytest

from framewarden.core.offline import SavedState
from framewarden.exchange.clock import read_clocks
from framewarden.exchange.protocol import SiteProtocol
from tests.support.mosquitto import mosquitto
from tests.support.peers import (
    TOWN,
    declaration,
    eventually,
    farm_site,
    message,
    recalled,
    save,
    started,
)
from tests.support.publishing import keyed, publish
from tests.support.served import served
from tests.support.sites import town, town_data


def remembered(site, names=("town",)):
    peer, now = SiteProtocol(site, {}, read_clocks()), read_clocks()
    for name in names:
        peer.receive(*message(1, declaration(town(id=name)), sent=now), retained=False, now=now)
    return save(site, peer.unsaved(now))


def fault(store):
    return next((alarm.message for alarm in store.alarms()), "")


def test_planning_reads_listed_and_remembered_neighbours_with_no_key(tmp_path):
    remembered(farm_site(state_dir=tmp_path))
    site = farm_site(
        state_dir=tmp_path, neighbours=[town_data(id="hill")], mqtt={"signing_key": None}
    )
    known = SavedState(site)
    assert [neighbour.key[1] for neighbour in known.table.neighbours()] == ["hill", "town"]
    assert (known.table.details(TOWN, read_clocks()).source, known.problem) == ("mqtt", None)
    assert SavedState(farm_site(state_dir=tmp_path / "none")).table.neighbours() == ()
    assert not (tmp_path / "none").exists()


def test_damage_anywhere_is_reported_or_harmless(tmp_path):
    site = farm_site(state_dir=tmp_path)
    path = remembered(site, [str(number) for number in range(12)])
    sound, whole = path.read_bytes(), SavedState(site).table.neighbours()
    seeded, reported = random.Random(1), 0
    for _ in range(150):
        data, start = bytearray(sound), seeded.randrange(seeded.choice([200, len(sound)]))
        data[start : start + 8] = seeded.randbytes(8)
        path.write_bytes(data[: seeded.choice([None, None, None, start])])
        known = SavedState(site)
        assert known.problem or known.table.neighbours() == whole
        assert all(neighbour in whole for neighbour in known.table.neighbours())
        reported += bool(known.problem)
    assert reported > 50


@pytest.mark.parametrize("left", [b"", b"not a database" * 99], ids=["empty", "garbage"])
async def test_after_damage_we_are_not_settled_until_the_broker_is_heard(tmp_path, left):
    site = farm_site(state_dir=tmp_path)
    remembered(site).write_bytes(left)
    with mosquitto(tmp_path, start=False) as broker:
        for _ in range(2):  # the doubt outlives a restart
            async with served(tmp_path, wait=False, mqtt=keyed(broker)) as farm:
                for name in "broker_unreachable", "neighbour_store_fault", "journal_failed":
                    await farm.alarmed(name)
                assert not farm.monitor.core.neighbours_heard
        (copy,) = tmp_path.glob("damaged-*.sqlite")
        assert copy.read_bytes() == left
        assert SavedState(site).problem
        broker.start()
        async with served(tmp_path, mqtt=keyed(broker)) as farm:
            store = farm.monitor.store
            await eventually(lambda: str(tmp_path / "damaged-") in fault(store), "the alarm")
            for each in tmp_path.glob("damaged-*"):
                each.unlink()
            await eventually(lambda: not fault(store), "its end")
        assert not SavedState(site).problem


async def test_one_spoilt_row_loses_only_itself(tmp_path):
    site = farm_site(state_dir=tmp_path)
    path = remembered(site, ["town", "hill"])
    path.write_bytes(path.read_bytes().replace(b"43.80681", b"44.80681", 1))
    async with started(site) as farm:
        assert len(farm.neighbours()) == 1
    assert len(recalled(site).neighbours()) == 1


async def test_an_unwritable_store_loses_nobody_even_over_a_reload(broker, sites):
    site = sites(broker.url)[0]
    site.state_dir.write_text("a file where the folder should be")
    async with served(site.state_dir, mqtt=keyed(broker), neighbours=[]) as farm:
        monitor, store = farm.monitor, farm.monitor.store
        publish(broker, *message(5))
        await eventually(lambda: monitor.exchange.neighbours() and fault(store), "the alarm")
        assert "written" in fault(store)
        broker.freeze()
        await monitor.reload(sites(broker.url, plausible={"height_m": 12})[0])
        assert [each.station.antenna.height_m for each in monitor.exchange.neighbours()] == [12]
        site.state_dir.unlink()
        await eventually(lambda: "written" not in fault(store), "the disk takes it")
        assert len(SavedState(site).table.neighbours()) == 1


async def test_a_store_that_is_deleted_under_us_is_written_again(tmp_path):
    site = farm_site(state_dir=tmp_path / "state")
    remembered(site)
    async with started(site):
        shutil.rmtree(site.state_dir)
        await eventually(lambda: SavedState(site).table.neighbours(), "written again")
