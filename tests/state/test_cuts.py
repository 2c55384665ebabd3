"""`history --summary`."""

import json
import sqlite3
from datetime import UTC, datetime, timedelta

from framewarden.state.cuts import cuts_in, summary
from framewarden.state.schema import migrate
from tests.support.daemon import Daemon, await_power
from tests.support.records import first_format
from tests.support.release import FIRST, release
from tests.support.served import healthy

START = datetime(2027, 1, 1, tzinfo=UTC)


def decision(name, power_dbm=None, whom="town", original_dbm=None, **situation):
    action = {"kind": name.removeprefix("would-"), "power_dbm": power_dbm}
    situation = {"reading": {"power_dbm": 38}} | situation
    record = first_format(action, {"original_dbm": original_dbm}, **situation)
    record |= {"yield_to": ["their-net", whom], "rule": 2}
    return "decision", name, json.dumps(record)


def summed(events, since_s=0, now_s=10_000):
    db = sqlite3.connect(":memory:")
    migrate(db)
    for second, (kind, name, *record) in events:
        row = (START + timedelta(seconds=second)).isoformat(), kind, name, *(record or [None])
        db.execute("INSERT INTO events VALUES (NULL, ?, ?, 'farm', ?, 'for nobody', ?, NULL)", row)
    since, now = (START + timedelta(seconds=each) for each in (since_s, now_s))
    return {row["outcome"]: row for row in summary(cuts_in(db), since, now)}


def gist(row):
    return row["count"], row["deepest_db"], row["total_s"], row["longest_s"], row["standing"]


def test_withheld_cuts_are_shared_among_those_whom_they_were_for():
    events = [
        (0, decision("would-cut", 30)),
        (10, decision("would-cut", 20, "port")),
        (40, ("cleared", "action_withheld")),
        (100, decision("would-rf-off", must_be_off="it has moved")),
        (105, ("daemon", "stopped")),
        (200, ("daemon", "started")),
        (201, decision("would-cut", 33)),
        (208, ("alarm", "neighbour_stale")),  # the last sign of life before a crash
        (900, ("daemon", "started")),
    ]
    (row,) = summed(events).values()
    assert (row["outcome"], row["rf_off_count"]) == ("withheld", 1)
    assert gist(row) == (3, 18, 52, 40, False)
    assert [(part["id"], *gist(part)[:3]) for part in row["for"]] == [
        ("port", 1, 18, 30),
        ("town", 2, 8, 17),
        (None, 1, None, 5),
    ]
    assert gist(summed(events, since_s=30)["withheld"]) == (3, 18, 22, 10, False)


def test_a_cut_outlasts_a_restart_unless_it_is_gone_and_a_failed_one_is_no_cut():
    cut, shown = decision("cut", 30), ("alarm", "power_cut")
    rows = summed(
        [
            *[(0, cut), (1, shown), (50, ("daemon", "stopped")), (90, ("daemon", "started"))],
            *[(91, decision("cut", 25, original_dbm=39)), (92, shown)],
            *[(99, decision("restore", 39)), (100, ("cleared", "power_cut"))],
            *[(200, cut), (202, cut), (230, ("cleared", "power_not_applied"))],
            *[(300, cut), (301, shown), (320, ("daemon", "started"))],
            *[(400, decision("rf-off", lockout="mast work")), (9000, cut), (9001, shown)],
        ]
    )
    assert gist(rows["made"]) == (3, 14, 1120, 1000, True)
    assert gist(rows["failed"]) == (1, 8, 30, 30, False)


def test_it_reads_the_first_releases_decisions_and_todays(cli, tmp_path, station):
    farm = Daemon(tmp_path / "farm", **healthy(station.driver) | {"mode": "observe"})
    station.set(5, 0)  # the frame offset
    try:
        farm.start(env=release(FIRST, tmp_path / "first"))
        farm.await_alarm("action_withheld")
    finally:
        farm.stop()
    farm.write(mode="enforce")
    with farm:
        farm.await_alarm("power_cut")
        cut_dbm = station.get(6) / 10
        station.set(5, 59872)
        await_power(station, 400)
        farm.await_clear("power_cut")
    made, withheld = cli("history", farm.site_file, "--summary", "--json").json["cuts"]
    assert (made["outcome"], withheld["outcome"]) == ("made", "withheld")
    assert (made["lowest_dbm"], made["deepest_db"]) == (cut_dbm, round(40 - cut_dbm, 2))
    for row in (made, withheld):
        assert (row["count"], row["standing"], row["for"][0]["id"]) == (1, False, "town")
    text = cli("history", farm.site_file, "--summary", "--since", "1h").out
    assert "farm would have been cut once, by up to" in text and "for town of town-net" in text
    assert cli("history", farm.site_file, "--summary", "--station", "frm").status == 2
