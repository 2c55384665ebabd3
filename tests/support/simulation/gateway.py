"""The daemon's real core, with a fake runner: it carries out the effects on a stepped clock."""

import json
from contextlib import contextmanager
from functools import lru_cache

from framewarden.core import orders, reloading
from framewarden.core.site import SiteCore
from framewarden.core.surroundings import FixedTerrain
from framewarden.decide.control import effects, events
from framewarden.decide.control.orders import Sender
from framewarden.decide.relocation.move import StepCheck
from framewarden.model.card import CardFolder
from framewarden.model.rows import changed
from framewarden.state.agreements import row_of
from framewarden.state.backup import still_true
from tests.support.peers import at
from tests.support.simulation.link import Link
from tests.support.simulation.radio import Radio
from tests.support.sites import merged, site

MQTT = {"url": "mqtt://127.0.0.1:1", "area": "numata", "trust": "broker", "heartbeat_s": 10}
# Nothing opens it. The short times only keep the stories short.
EQUIPMENT = {
    "driver": {"profile": "reference-snmp", "target": "snmp://127.0.0.1:1", "community": "none"},
    "timing": {"grace_s": 6, "settle_s": 2},
    "relocation": {"date_grace_s": 5},
}
SETTINGS = {
    "mode": "enforce",
    "neighbours": [],
    "mqtt": MQTT,
    "enforcement": {"restore_after_s": 0, "rest_s": 5},
}
_MOST_CALLS = 60  # in one second


class Crash(Exception):
    pass


@lru_cache(256)
def _site(text, revoked):
    found = site(**json.loads(text))
    mqtt = found.mqtt.model_copy(update={"cards": CardFolder(revoked=revoked)})
    return found.model_copy(update={"mqtt": mqtt})


class Gateway:
    def __init__(self, district, station, settings):
        self.district, self.name, self.radio = district, station["id"], Radio(station)
        self.data, self.settings = station, merged(SETTINGS, settings)
        self.disk, self.core, self.link = {}, None, None
        self.has_network, self.terrain, self.wall_step_s, self.disk_delay_s = True, True, 0, 0
        self.fuse = None  # the effects left before a crash, and whether the last saves outlive it
        self.writes, self.journal, self.write_tests = [], [], []
        self.key_name, self.revoked = self.name, ()
        self.answers = {}  # to proposals. A daemon would recover them from the broker
        self._booted_s = 0

    # Reading

    @property
    def now(self):
        seconds = self.district.now_s - self._booted_s
        return at(seconds, self.wall_step_s + self._booted_s)

    @property
    def site(self):
        """As the file has it."""
        stations = [merged(EQUIPMENT, self.data)]
        return _site(json.dumps(self.settings | {"stations": stations}), self.revoked)

    @property
    def id(self):
        return self.core.site.stations[0].id

    @property
    def key(self):
        return self.data["operator"], self.data["id"]

    @property
    def state(self):
        return self.core.stations[self.id]

    @property
    def rights(self):
        return self.core.rights

    @property
    def ruling(self):
        return self.rights.rulings[self.id]

    @property
    def cap_dbm(self):
        return self.ruling.cap_dbm

    @property
    def power_dbm(self):
        return self.radio.power_dbm if self.radio.rf_on else None

    @property
    def inhibits(self):
        return [each.kind for each in self.state.inhibits]

    def site_alarms(self):
        return _by_name([*self.link.protocol.alarms(self.now), *self.core.alarms()])

    def alarms(self):
        return self.site_alarms() | _by_name(self.core.station_alarms(self.id, self.now) or [])

    # The process

    def start(self, *, reboot=False):
        if self.core:
            self.stop()
        self._booted_s = self.district.now_s if reboot else self._booted_s
        filed = {row_of(each): each.model_dump_json() for each in self.answers.values()}
        self.rows, self.fuse = self.disk | filed, None
        self._call = self._reloading = self._particulars = None
        self._poll_at_s, self._woken = 0, False
        self.core = core = SiteCore(self.site, self.rows, self.now, f"boot {self._booted_s}")
        core.terrain = FixedTerrain(in_doubt=not self.terrain)
        self.link = core.link = Link(self)
        self.district.witness.started(self)
        self.carry_out(core.start(self.now, rows_damaged=self.link.protocol.damaged))

    def stop(self):
        self.fuse = None
        self.carry_out(self.core.stop())
        self.commit(stopping=True)
        self.kill()

    def kill(self):
        self.link.close()
        self.core = self.link = self.fuse = None
        self.district.witness.stopped(self)

    def restore(self, backup):
        """As `framewarden restore` does, and then a start."""
        if self.core:
            self.stop()
        self.disk = changed(backup, still_true(self.disk, backup))
        self.start()

    def reload(self, station=None, *, takes_s=0, **settings):
        self.data, self.settings = station or self.data, merged(self.settings, settings)
        self._reloading = self.district.now_s + takes_s, self._begin_reload()
        if not takes_s:
            self._finish_reload()

    def file(self, answer):
        self.answers[answer.digest] = self.core.agreements.answered[answer.digest] = answer
        self.carry_out(self.core.agreements_changed(self.now))

    def set_terrain(self, *, known):
        self.terrain = known
        if self.core:
            self.core.terrain = FixedTerrain(in_doubt=not known)
            self.reassess()

    @contextmanager
    def running(self):
        try:
            yield
        except Crash:
            self.kill()

    # A person's orders. Each raises InputError, or returns once the disk has it.

    def give(self, request, sender=Sender()):  # noqa: B008 - frozen
        self.ask(orders.give(self.core, [self.id], request, sender, self.now))

    def release(self, kind="lockout", sender=Sender(), order_id=None):  # noqa: B008
        self.give(orders.release(self.core, [self.id], kind, sender, order_id), sender)

    def judge(self, other, verdict):
        self.ask(orders.judge_neighbour(self.core, other.key, verdict, self.now))

    def ask(self, asked):
        self.carry_out(asked)
        self.commit()

    # The runner

    def second(self):
        if self._reloading and self._reloading[0] <= self.district.now_s:
            self._finish_reload()
        if move := self._particulars:
            self._particulars = None
            self._step(events.ParticularsWritten(move, StepCheck(True, "written")))
        self.carry_out(self.core.tick(self.now))
        self.turn()
        self.commit()
        self.link.speak()

    def turn(self):
        for _ in range(_MOST_CALLS):
            now_s = self.district.now_s
            if self._call is None:
                if not (self._woken or self._poll_at_s <= now_s):
                    return
                poll_due, self._woken = self._poll_at_s <= now_s, False
                self._poll_at_s = int(now_s) + 1 if poll_due else self._poll_at_s
                self._begin(self._step(events.Tick(poll_due)))
            elif self._call[0] <= now_s:
                answer, self._call = self._call[1], None
                self._begin(self._step(answer()))
            else:
                self._step(events.StillWaiting(self._sources()))
                return
        raise AssertionError(f"{self.name} makes calls without end: {self.writes[-5:]}")

    def reassess(self):
        self.carry_out(self.core.reassess(self.now))

    def commit(self, *, stopping=False):
        self._put_unsaved(stopping=stopping)
        self.disk = self.rows

    def carry_out(self, asked):
        call = None
        for name, effect in asked:
            self._burn_fuse()
            match effect:
                case effects.Save():
                    self.rows = changed(self.rows, effect.rows)
                case effects.Note():
                    self.journal.append((name, effect, None))
                case effects.JournalDecision():
                    self.journal.append((name, effect, self.core.inputs()))
                case effects.Declare():
                    self._declare()
                case effects.Wake():
                    self._woken = True
                case effects.PollWithin():
                    self._poll_at_s = min(self._poll_at_s, self.district.now_s + effect.seconds)
                case effects.WriteParticulars():
                    self._particulars = effect.document.move.id
                case effects.WriteTested():
                    self.write_tests.append(effect.check)
                case _:
                    call = effect
        return call

    def _step(self, event):
        self.district.count("controller events")
        return self.carry_out(self.core.step(self.id, event, self.now))

    def _begin(self, call):
        """The station acts at once; only its answer may be slow."""
        now_s, radio, witness = self.district.now_s, self.radio, self.district.witness
        if isinstance(call, effects.Poll):
            reading, asked_ns = radio.read(), self.now.monotonic_ns

            def polled():
                witness.read(self, reading)
                return events.Polled(
                    reading, None if reading else "no answer", asked_ns, self._sources()
                )

            self._call = now_s + radio.delay_s, polled
        elif isinstance(call, effects.Flush):
            self._call = now_s + self.disk_delay_s, lambda: self.commit() or events.Flushed()
        elif call:
            action = call.action
            self.writes.append(action.kind if action.power_dbm is None else action.power_dbm)
            witness.writing(self, action)
            receipt = radio.write(action, now_s)
            self._burn_fuse()
            self._call = now_s + radio.delay_s, lambda: receipt

    def _sources(self):
        return self.core.time_sources(self.id, {})

    def _declare(self):
        if declaration := self.core.declaration(self.id):
            self.link.protocol.declare(declaration)

    def _burn_fuse(self):
        if self.fuse:
            left, saves = self.fuse
            self.fuse = (left - 1, saves) if left else None
            if not left:
                if saves:
                    self.commit()
                raise Crash

    def _put_unsaved(self, *, stopping=False):
        rows = self.link.protocol.unsaved(self.now, stopping=stopping)
        if self.core.table.changed:
            self.reassess()
        if rows := rows | self.core.unsaved():
            self.rows = changed(self.rows, rows)

    def _begin_reload(self):
        self._put_unsaved()
        return reloading.begin(self.core, self.site, self.rows, self.core.terrain, self.now)()

    def _finish_reload(self):
        core, old = self.core, self.core.site
        (_, prepared), self._reloading = self._reloading, None
        if reloading.is_outdated(core, prepared):
            prepared = self._begin_reload()
        self._put_unsaved()
        terrain = core.terrain
        reloading.finish(core, prepared, self.rows, self.now)
        core.terrain = terrain
        if _link_of(old) == _link_of(core.site):
            self.link.protocol.table = core.table
        else:
            self.link.close()
            self.link = core.link = Link(self)
        self._poll_at_s = 0
        self.carry_out(core.connected(self.now))


def _link_of(site):
    return site.mqtt, [(each.key, each.position) for each in site.stations]


def _by_name(alarms):
    return {alarm.name: alarm.message for alarm in alarms}
