"""Each earlier release is killed in mid-cut, in mid-move, held and locked out, and we go on."""

from contextlib import ExitStack

import pytest

from framewarden.lab.station import Object
from tests.support.daemon import POWER, Daemon, await_power
from tests.support.machine import wait_until
from tests.support.release import FIRST, SECOND, release, run
from tests.support.simulation.district import cell
from tests.support.sites import farm_data
from tests.support.snmpd import snmpd

RF, LAT = int(Object.RF_ON), int(Object.LAT_MICRODEG)
LON = 141.89893


def at(lat):
    return {"lat": lat, "lon": LON}


def await_rf(station, on):
    wait_until(lambda: station.get(RF) == on, f"RF {on}")


@pytest.mark.parametrize("commit", [FIRST, SECOND])
def test_every_cut_move_and_order_goes_on(commit, tmp_path, cli):
    env, names = release(commit, tmp_path / "release"), ["moving", "held", "locked"]
    with ExitStack() as stack:
        cut, moving, held, locked = (stack.enter_context(snmpd()) for _ in range(4))
        stations = [farm_data(driver=cut.driver)]
        for lat, name, agent in zip((40, 41, 42), names, (moving, held, locked), strict=True):
            agent.set(LAT, lat * 10**6)
            sites = [{"name": "a", "position": at(lat)}, {"name": "b", "position": at(lat + 0.01)}]
            brisk = {"relocation": {"confirm_s": 0}, "timing": {"settle_s": 0.2}}
            own = {"id": name, "position": at(lat), "driver": agent.driver, "agreed_sites": sites}
            stations.append(farm_data(**own, **brisk))
        farm = Daemon(tmp_path / "farm", mode="enforce", stations=stations)
        stack.callback(farm.stop)
        site = farm.start(env=env).site_file
        await_power(cut, 139)
        run(env, "relocate", "start", site, "b", "--station", "moving")
        await_rf(moving, 0)
        run(env, "hold", site, "--for", "2h", "--reason", "paint", "--station", "held")
        for reason in ("on the mast", "in the cabinet") * (commit != FIRST):  # which had none
            run(env, "lockout", site, "--reason", reason, "--station", "locked")
        farm.await_polls(5)
        farm.kill()

        held.set(POWER, 430)
        farm.write(neighbours=[])
        farm.start()
        await_power(cut, 400)
        farm.await_polls(10)
        found = {s["id"]: [i["kind"] for i in s["inhibits"]] for s in farm.status()["stations"]}
        lockouts = ["lockout"] * 2 * (commit != FIRST)
        assert found == {"farm": [], "moving": ["move"], "held": ["hold"], "locked": lockouts}
        assert (moving.get(RF), held.get(POWER), locked.get(RF)) == (0, 430, commit == FIRST)
        assert 7000 < farm.status()["stations"][2]["hold"]["left_s"] < 7200
        for decision in farm.events("decision"):
            assert cli("replay", site, decision["id"]).status == 0, decision

        moving.set(LAT, 40_010_000)
        await_rf(moving, 1)
        assert cli("hold", site, "--release", "--station", "held").status == 0
        await_power(held, 400)
        for reason in ("on the mast", "in the cabinet") * (commit != FIRST):
            assert locked.get(RF) == 0
            assert cli("lockout", site, "--release", "--reason", reason).status == 0
            farm.await_polls(8)
        await_rf(locked, 1)


def test_replay_shows_up_the_rf_on_that_the_second_release_made_above_its_cap(tmp_path, cli):
    env = release(SECOND, tmp_path / "release")
    with snmpd() as station:
        station.set(POWER, 400)
        stations = [farm_data(driver=station.driver)]
        near = cell("near", 100, service="regional")
        farm = Daemon(tmp_path / "farm", mode="enforce", stations=stations, neighbours=[])
        try:
            farm.start(env=env)
            run(env, "lockout", farm.site_file, "--reason", "mast work")
            farm.reload(mode="observe", neighbours=[near])
            run(env, "lockout", farm.site_file, "--release")
            await_rf(station, 1)
        finally:
            farm.stop()
    (rf_on,) = (each for each in farm.events("decision") if each["name"] == "rf-on")
    outcome = cli("replay", farm.site_file, rf_on["id"])
    assert (outcome.status, "DIFFERENT" in outcome.out) == (1, True)
