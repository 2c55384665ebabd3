"""Acknowledged alarms, and named tokens."""

import pytest

from framewarden.daemon.notify import pager
from framewarden.daemon.notify.gravity import gravity_of
from framewarden.model.alarm import Alarm
from tests.support.daemon import Daemon
from tests.support.machine import wait_until
from tests.support.peers import eventually
from tests.support.receivers import Syslog
from tests.support.served import TOKEN, served
from tests.support.sites import farm_data, write_site

ALARM = "du_below_target"
OFF_FRAME = {"stations": [farm_data(frame={"offset_ts": 0})]}


def stale(age, *names):
    parts = [f"{name} (town-net): last declared {age} ago" for name in names[:3]]
    parts += [f"And {len(names) - 3} more"] * (len(names) > 3)
    return gravity_of(Alarm(name="neighbour_stale", station="", message=". ".join(parts)), None)


@pytest.mark.parametrize(
    ("before", "after", "worse"),
    [
        (("90 s", "a1"), ("3.5 h", "a1"), False),
        (("90 s", "a1", "a2"), ("5 min", "a2"), False),
        (("90 s", "a1"), ("90 s", "a1", "a2"), True),
        (("90 s", *"abcd"), ("90 s", *"abcde"), True),
        (("90 s", *"abcde"), ("90 s", *"abcd"), False),
    ],
)
def test_another_neighbour_is_worse_and_an_older_age_is_not(before, after, worse):
    assert stale(*after).exceeds(stale(*before)) == worse


def test_it_stays_visible_outlives_a_restart_and_comes_back_when_worse(
    cli, tmp_path, station, monkeypatch
):
    def acknowledged():
        return {each["name"]: each["acknowledged"] for each in farm.status()["alarms"]}[ALARM]

    station.set(5, 0)  # the frame offset
    station.set(6, 300)
    with Syslog() as syslog:
        keys = {"stations": [farm_data(driver=station.driver)], "notify": [{"url": syslog.url}]}
        with Daemon(tmp_path, **keys, http={"tokens": {"佐藤": "his"}}) as farm:
            wait_until(lambda: syslog.heard("RAISED", ALARM), "it pages")
            ack = "ack", farm.site_file, ALARM, "--for", "4h", "--reason", "crew <on> its way"
            monkeypatch.setenv("FRAMEWARDEN_TOKEN", "nobody's")
            assert cli(*ack).status == 2
            monkeypatch.setenv("FRAMEWARDEN_TOKEN", "his")
            assert "did you mean" in cli(*ack[:2], "du_below", *ack[3:]).err
            assert cli(*ack).out == f"farm: {ALARM} acknowledged for 4.0 h\n"
            farm.stop()
            farm.start()
            station.set(6, 304)
            farm.await_polls(40)
            assert (acknowledged()["by"], farm.status()["verdict"]) == ("佐藤", "critical")
            assert farm.metric("alarm_acknowledged", alarm=ALARM, station="farm") == 1
            assert len(syslog.heard(ALARM)) == 1
            station.set(6, 320)
            wait_until(lambda: syslog.heard("WORSE", ALARM), "it pages again")
            assert acknowledged() is None and farm.metric("alarm_acknowledged") is None
            hold = "hold", farm.site_file, "--for", "1m", "--reason", "mast", "--json"
            hold_id = cli(*hold).json["id"]
            monkeypatch.delenv("FRAMEWARDEN_TOKEN")
            assert cli("hold", farm.site_file, "--release").status == 0
    assert [event["message"] for event in farm.events("ack") + farm.events("hold")] == [
        "acknowledged for 14400 s: crew <on> its way (by 佐藤)",
        "no longer acknowledged: it got worse",
        f"enforcement suspended for 60 s: mast (order {hold_id}) (by 佐藤)",
        f"released: hold {hold_id} by 佐藤: 'mast' (by the site's token)",
    ]


async def test_it_pages_again_when_its_time_is_up_and_a_clearing_unseen_is_told(
    tmp_path, monkeypatch
):
    async def ack(**body):
        body = {"alarm": "frame_offset", "reason": "known", "duration_s": 3600} | body
        headers = {"Authorization": f"Bearer {TOKEN}"}
        async with farm.session.post("/api/v1/ack", json=body, headers=headers) as reply:
            return reply.status

    monkeypatch.setattr(pager, "SETTLE_S", 1)
    with Syslog() as syslog:
        async with served(tmp_path, **OFF_FRAME, notify=[{"url": syslog.url}]) as farm:
            bad = [{"reason": " "}, {"duration_s": 31 * 86_400}, {"station": "other"}]
            assert [await ack(**each) for each in bad] == [400, 400, 404]
            assert await ack(duration_s=0.5) == 200
            await eventually(lambda: syslog.heard("STILL STANDS", "frame_offset"), "it pages")
            assert await ack() == 200
        async with served(tmp_path, notify=[{"url": syslog.url}]) as farm:
            await eventually(lambda: syslog.heard("CLEARED", "frame_offset"), "the clearing")
            assert farm.monitor.board.acknowledgements.given == {}


def test_two_people_cannot_share_a_token(cli, tmp_path):
    path = write_site(tmp_path / "site.yaml", http={"tokens": {"a": "hunter2", "b": "hunter2"}})
    outcome = cli("check", path)
    assert "http.tokens.b: expected a token that nobody else has" in outcome.err
