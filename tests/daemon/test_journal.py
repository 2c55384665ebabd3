import asyncio
import sqlite3
import threading
from contextlib import closing

import pytest

from framewarden.daemon import journal
from framewarden.daemon.journal import Event, Journal
from framewarden.daemon.recorder import Recorder
from framewarden.decide.custody import Custody
from framewarden.model.errors import InputError
from tests.support.sites import town

MIB = 2**20
CUT = Custody(original_dbm=40, seen_dbm=13.9)


def event(decision=None, message="words"):
    return Event("2026-01-01T00:00:00.000Z", "decision", "farm", "cut", message, decision)


def neighbours_of(path, number):
    return [body["id"] for body in journal.read_decision(path, number)[2]["neighbour"]]


def test_each_decision_keeps_its_own_inputs_and_unused_ones_are_not_kept(tmp_path):
    path, (a, b, c, d) = tmp_path / "j", (town(id=name) for name in "abcd")
    with closing(Journal(path, MIB)) as writer:
        writer.write([event("{}")], {}, {"neighbour": [a, b]})
        writer.write([event()], {}, {"neighbour": [a, c]})
        writer.write([event("{}")], {}, {"neighbour": [a, d]})
    with closing(Journal(path, MIB)) as writer:
        writer.write([event("{}")], {}, {"neighbour": [b]})
    assert [neighbours_of(path, number) for number in (1, 3, 4)] == [["a", "b"], ["a", "d"], ["b"]]
    with closing(sqlite3.connect(path)) as db:
        assert db.execute("SELECT count(*) FROM inputs").fetchone() == (4,)


def test_the_oldest_events_go_but_memory_and_live_inputs_stay(tmp_path):
    path, steady = tmp_path / "j", town()
    with closing(Journal(path, MIB // 4)) as writer:
        writer.write([], {"custody/farm": "kept"}, None)
        for number in range(300):
            inputs = {"neighbour": [steady, town(id=str(number))]}
            writer.write([event("{}", "x" * 3000)], {}, inputs)
    assert path.stat().st_size < MIB // 3
    oldest = journal.read_events(path, last=0)[0]["id"]
    assert oldest > 200
    assert neighbours_of(path, oldest) == ["town", str(oldest - 1)]
    assert journal.read_memory(path) == {"custody/farm": "kept"}


async def test_a_newer_format_is_refused_and_left_alone(tmp_path):
    path = tmp_path / journal.FILE_NAME
    with closing(sqlite3.connect(path)) as db:
        db.execute("PRAGMA user_version = 99")
    before = path.read_bytes()
    with pytest.raises(InputError, match="format 99 is newer"):
        Recorder(tmp_path, MIB)
    assert path.read_bytes() == before


async def until(condition):
    async with asyncio.timeout(30):
        while not condition():
            await asyncio.sleep(0.02)


async def test_a_damaged_journal_is_set_aside_alarmed_and_begun_again(tmp_path):
    (tmp_path / journal.FILE_NAME).write_bytes(b"not a database" * 500)
    recorder = Recorder(tmp_path, MIB)
    recorder.remember("custody/farm", CUT)
    await recorder.flush()
    await until(lambda: "was damaged" in recorder.alarms()[0].message)
    await recorder.close()
    (aside,) = tmp_path.glob("journal-damaged-*.sqlite")
    assert aside.read_bytes().startswith(b"not a database")
    reopened = Recorder(tmp_path, MIB)
    assert reopened.recall("custody/farm", Custody) == CUT
    await reopened.close()


async def test_a_hung_disk_delays_a_write_once_and_loses_nothing(tmp_path, monkeypatch):
    disk_answers, write = threading.Event(), Journal.write
    monkeypatch.setattr(Journal, "write", lambda *args: (disk_answers.wait(60), write(*args)))
    recorder = Recorder(tmp_path, MIB)
    recorder.remember("custody/farm", CUT)
    await recorder.flush()
    assert "took more than" in recorder.alarms()[0].message
    disk_answers.set()
    await until(lambda: not recorder.alarms())
    await recorder.close()
    assert journal.read_memory(tmp_path / journal.FILE_NAME) == {
        "custody/farm": CUT.model_dump_json()
    }


def test_it_is_read_where_sqlite_can_make_no_file_beside_it(tmp_path):
    path = tmp_path / "j"
    with closing(Journal(path, MIB)) as writer:
        writer.write([], {"custody/farm": "kept"}, None)
    (tmp_path / "j-wal").symlink_to(tmp_path / "absent" / "wal")  # root ignores permissions
    assert journal.read_memory(path) == {"custody/farm": "kept"}


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda path: path.unlink(), "was deleted"),
        (lambda path: path.write_bytes(b""), "was deleted"),
        (lambda path: path.write_bytes(b"not a database" * 500), "was damaged"),
    ],
    ids=["deleted", "emptied", "overwritten"],
)
async def test_a_journal_spoilt_while_nothing_happens_is_written_again(
    tmp_path, monkeypatch, spoil, words
):
    monkeypatch.setattr("framewarden.daemon.recorder._CHECK_S", 0.2)
    monkeypatch.setattr("framewarden.daemon.recorder._RETRY_S", 0.05)
    path, recorder = tmp_path / journal.FILE_NAME, Recorder(tmp_path, MIB)
    recorder.remember("custody/farm", CUT)
    await recorder.flush()
    await until(lambda: not recorder.alarms())
    for each in sorted(tmp_path.glob("*.sqlite")) + sorted(tmp_path.glob("*-wal")):
        spoil(each)
    await until(lambda: any(words in alarm.message for alarm in recorder.alarms()))
    await recorder.close()
    assert journal.read_memory(path) == {"custody/farm": CUT.model_dump_json()}


async def test_a_journal_that_could_not_be_read_at_the_start_stays_an_alarm(tmp_path, monkeypatch):
    def unreadable(_):
        raise journal.UnreadableJournal("disk I/O error")

    Journal(tmp_path / journal.FILE_NAME, MIB).close()
    monkeypatch.setattr(journal, "read_memory", unreadable)
    recorder = Recorder(tmp_path, MIB)
    await recorder.flush()
    await until(lambda: "could not be read at the start" in recorder.alarms()[0].message)
    await recorder.close()
