import asyncio
import sqlite3
import threading
from contextlib import closing

import pytest

from framewarden.decide.control.cut_record import CutRecord
from framewarden.model.errors import InputError
from framewarden.state import journal
from framewarden.state.database import FILE_NAME, Database, Saved, read_rows, reading
from framewarden.state.journal import Event
from framewarden.state.sqlite import StateError
from framewarden.state.store import Store
from tests.support.daemon import events_in
from tests.support.sites import town

MIB = 2**20
CUT = CutRecord(original_dbm=40, seen_dbm=13.9)


def event(decision=None, message="words"):
    return Event("2026-01-01T00:00:00.000Z", "decision", "farm", "cut", message, decision)


def neighbours_of(path, number):
    with reading(path.parent) as (db, _):
        return [body["id"] for body in journal.decision(db, number).inputs["neighbour"]]


def test_each_decision_keeps_its_own_inputs_and_unused_ones_are_not_kept(tmp_path):
    path, (a, b, c, d) = tmp_path / FILE_NAME, (town(id=name) for name in "abcd")
    with closing(Database(tmp_path)) as writer:
        writer.write({}, [event("{}")], {"neighbour": [a, b]})
        writer.write({}, [event()], {"neighbour": [a, c]})
        writer.write({}, [event("{}")], {"neighbour": [a, d]})
    with closing(Database(tmp_path)) as writer:
        writer.write({}, [event("{}")], {"neighbour": [b]})
    assert [neighbours_of(path, number) for number in (1, 3, 4)] == [["a", "b"], ["a", "d"], ["b"]]
    with closing(sqlite3.connect(path)) as db:
        assert db.execute("SELECT count(*) FROM inputs").fetchone() == (4,)


def test_the_oldest_events_go_but_memory_and_live_inputs_stay(tmp_path):
    path, steady = tmp_path / FILE_NAME, town()
    with closing(Database(tmp_path)) as writer:
        writer.write({"custody/farm": "kept"}, [], None)
        for number in range(300):
            inputs = {"neighbour": [steady, town(id=str(number))]}
            writer.write({}, [event("{}", "x" * 3000)], inputs, MIB // 4)
    assert path.stat().st_size < MIB // 3
    oldest = events_in(tmp_path)[0]["id"]
    assert oldest > 200
    assert neighbours_of(path, oldest) == ["town", str(oldest - 1)]
    assert read_rows(tmp_path).rows == {"custody/farm": "kept"}


async def test_a_newer_format_is_refused_and_left_alone(tmp_path):
    path = tmp_path / FILE_NAME
    with closing(sqlite3.connect(path)) as db:
        db.execute("PRAGMA user_version = 99")
    before = path.read_bytes()
    with pytest.raises(InputError, match="format 99 is newer"):
        Store(tmp_path, MIB)
    assert path.read_bytes() == before


async def until(condition):
    async with asyncio.timeout(30):
        while not condition():
            await asyncio.sleep(0.02)


async def test_a_damaged_journal_is_set_aside_alarmed_and_begun_again(tmp_path):
    (tmp_path / FILE_NAME).write_bytes(b"not a database" * 500)
    store = Store(tmp_path, MIB)
    store.remember("custody/farm", CUT)
    await store.flush()
    await until(lambda: "was damaged" in store.alarms()[0].message)
    await store.close()
    (aside,) = tmp_path.glob("damaged-*.sqlite")
    assert aside.read_bytes().startswith(b"not a database")
    reopened = Store(tmp_path, MIB)
    assert reopened.recall("custody/farm", CutRecord) == CUT
    await reopened.close()


async def test_a_hung_disk_delays_a_write_once_and_loses_nothing(tmp_path, monkeypatch):
    disk_answers, write = threading.Event(), Database.write
    monkeypatch.setattr(Database, "write", lambda *args: (disk_answers.wait(60), write(*args)))
    store = Store(tmp_path, MIB)
    store.remember("custody/farm", CUT)
    await store.flush()
    assert "took more than" in store.alarms()[0].message
    disk_answers.set()
    await until(lambda: not store.alarms())
    await store.close()
    assert read_rows(tmp_path).rows == {"custody/farm": CUT.model_dump_json()}


def test_it_is_read_where_sqlite_can_make_no_file_beside_it(tmp_path):
    with closing(Database(tmp_path)) as writer:
        writer.write({"custody/farm": "kept"}, [], None)
    (tmp_path / f"{FILE_NAME}-wal").symlink_to(
        tmp_path / "absent" / "wal"
    )  # root ignores permissions
    assert read_rows(tmp_path).rows == {"custody/farm": "kept"}


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda path: path.unlink(), "was deleted"),
        (lambda path: path.write_bytes(b""), "was damaged"),
        (lambda path: path.write_bytes(b"not a database" * 500), "was damaged"),
    ],
    ids=["deleted", "emptied", "overwritten"],
)
async def test_a_journal_spoilt_while_nothing_happens_is_written_again(
    tmp_path, monkeypatch, spoil, words
):
    monkeypatch.setattr("framewarden.state.store._CHECK_S", 0.2)
    monkeypatch.setattr("framewarden.state.store._RETRY_S", 0.05)
    store = Store(tmp_path, MIB)
    store.remember("custody/farm", CUT)
    await store.flush()
    await until(lambda: not store.alarms())
    for each in sorted(tmp_path.glob("*.sqlite")) + sorted(tmp_path.glob("*-wal")):
        spoil(each)
    await until(lambda: any(words in alarm.message for alarm in store.alarms()))
    await store.close()
    assert read_rows(tmp_path).rows == {"custody/farm": CUT.model_dump_json()}


async def test_a_journal_that_could_not_be_read_at_the_start_stays_an_alarm(tmp_path, monkeypatch):
    unreadable = Saved({}, StateError("it cannot be read"))
    monkeypatch.setattr("framewarden.state.store.read_rows", lambda _: unreadable)
    store = Store(tmp_path, MIB)
    await store.flush()
    await until(lambda: "at the start, it cannot be read" in store.alarms()[0].message)
    await store.close()


async def test_what_was_heard_is_on_the_disk_with_the_decision_that_it_caused(tmp_path):
    store, heard = Store(tmp_path, MIB), {}
    store.heard = lambda: {name: heard.pop(name) for name in list(heard)}
    await store.flush()
    heard["station town"] = "{}"
    store.decide("farm", "cut", "words", "{}", {})
    await store.flush()
    assert (read_rows(tmp_path).rows, len(events_in(tmp_path))) == ({"station town": "{}"}, 1)
    await store.close()


def test_many_neighbours_crowd_out_no_events(tmp_path):
    with closing(Database(tmp_path)) as writer:
        writer.write({f"station {number}": "x" * 1400 for number in range(1000)})
        for _ in range(20):
            writer.write({}, [event()], None, MIB // 4)
    assert len(events_in(tmp_path)) == 20
