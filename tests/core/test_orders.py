"""Orders, inhibits and lost state, on the stepped clock."""

import json
from dataclasses import replace

import pytest

from framewarden.core.orders import with_unknown_cut
from framewarden.decide.control import events, interlock, succession
from framewarden.decide.control.cut_record import Action
from framewarden.decide.control.decision_record import read_record, replay
from framewarden.decide.control.orders import SITE_TOKEN, Order, OrderEvent, Sender
from framewarden.decide.control.station_rows import (
    EQUIPMENT,
    EquipmentRecord,
    orders_in,
    with_orders,
)
from framewarden.model.errors import InputError
from framewarden.model.rows import changed
from tests.support.crowds import at
from tests.support.simulation.district import District, cell

NEAR, FAR = [cell("near", 200)], [cell("far", 5000)]  # RF off; and 16.2 dBm without GNSS
CUTS_US = [cell("town", 2000, coverage_radius_m=1000)]
SITES = [{"name": "home", "position": at(90, 0)}, {"name": "field", "position": at(0, 3000)}]
CREW, OFFICE = Sender("crew"), Sender("office")


@pytest.fixture
def us():
    return District().add(cell("us", agreed_sites=SITES))


def after(us, seconds=12):
    us.district.wait(seconds)
    return us.power_dbm


def lock_out(us, sender=CREW, order_id="one"):
    us.give(events.LockOut(order_id, f"lockout {order_id}"), sender)
    assert after(us, 2) is None


def switch_off_for_a_neighbour(us):
    us.reload(neighbours=NEAR)
    assert after(us) is None


def start_move(us):
    us.give(events.StartMove("move", us.site.stations[0].agreed_sites[1]))


def lose_gnss(us):
    us.reload(neighbours=FAR)
    us.radio.sync_state = "free-run"
    assert after(us) == 16.2
    us.kill()
    us.radio.mend()


@pytest.mark.parametrize("left", ["{", None, '{"version": 2}'])
@pytest.mark.parametrize("row", ["order/one/us", "equipment/us", "custody/us", "place/us"])
def test_no_single_damaged_row_lets_rf_on_under_a_lockout(us, row, left):
    lock_out(us)
    us.stop()
    us.disk = changed(us.disk, {row: left})
    for _ in range(2):
        us.start()
        assert after(us) is None
        assert "locked_out" in us.alarms()
    us.release()
    if row == "custody/us":
        assert (after(us), us.inhibits) == (None, ["unknown_cut"])
        us.give(events.ConfirmPower(rf_on=True))
    assert after(us) == 40


def test_in_observe_mode_a_release_switches_nothing_on_above_the_cap(us):
    lock_out(us)
    us.reload(mode="observe", neighbours=NEAR)
    us.release()
    assert (after(us), us.inhibits) == (None, ["cap_unmet"])
    us.reload(neighbours=CUTS_US)
    assert after(us) is None  # its sender was told that it would not
    us.release()
    assert us.cap_dbm - 0.1 < after(us) <= us.cap_dbm < 40


def test_in_observe_mode_a_release_gives_back_no_more_than_the_cap(us):
    us.reload(neighbours=CUTS_US)
    cut_dbm = after(us)
    us.reload(mode="observe")
    lock_out(us)
    us.release()
    assert after(us) == cut_dbm < 40


def test_a_cancelled_move_ends_no_wait(us):
    switch_off_for_a_neighbour(us)
    us.give(events.Hold("h", "mast work", 2))
    after(us)
    us.reload(neighbours=[])
    start_move(us)
    assert (after(us), us.inhibits) == (None, ["awaits_release", "move"])
    us.give(events.CancelMove())
    assert (after(us), us.inhibits) == (None, ["awaits_release"])
    us.release()
    assert after(us) == 40


def test_a_move_names_the_lockout_that_it_waits_for(us):
    start_move(us)
    lock_out(us)
    us.radio.position = SITES[1]["position"]
    assert after(us, 20) is None
    assert "lockout one by crew" in us.state.move_waits_for
    us.release()
    assert (after(us), us.state.place.move) == (40, None)


@pytest.mark.parametrize("neighbours", [CUTS_US, NEAR], ids=["cut", "off"])
def test_nothing_rises_outside_the_licensed_channel(us, neighbours):
    us.reload(neighbours=neighbours)
    after(us)
    cut_dbm = us.radio.power_dbm
    us.radio.centre_mhz = 2605
    assert (after(us), us.inhibits) == (None, ["outside_licence"])
    assert us.radio.power_dbm <= cut_dbm and "rf-on" not in us.writes
    us.reload(neighbours=[])
    us.radio.centre_mhz = 2585.005  # a raster's rounding
    assert after(us) == 40


def test_a_late_order_is_refused_unless_it_is_a_lockout(us):
    late = Sender("crew", us.now.monotonic_s - 1)
    lock_out(us, late)
    with pytest.raises(InputError, match="given up"):
        us.release(sender=late)
    assert after(us) is None


def test_a_short_hold_shortens_no_other(us):
    us.give(events.Hold("long", "paint", 4 * 3600), CREW)
    us.give(events.Hold("short", "a test", 2), OFFICE)
    us.reload(neighbours=CUTS_US)
    assert (after(us), us.state.hold.id) == (40, "long")
    us.release("hold", OFFICE, "long")
    assert after(us) < 40


def test_two_lockouts_need_two_releases(us):
    for order_id, sender in ("one", CREW), ("two", OFFICE), ("three", OFFICE):
        lock_out(us, sender, order_id)
    for stranger in Sender(SITE_TOKEN), Sender("visitor"):
        with pytest.raises(InputError, match=r"say which.*one by crew.*two by office"):
            us.release(sender=stranger)
    us.release(sender=OFFICE)
    assert (after(us), [each.id for each in us.state.inhibits]) == (None, ["one"])
    us.release(sender=CREW)
    assert after(us) == 40


@pytest.mark.parametrize("restart", [False, True])
def test_a_lockout_follows_a_rename_and_does_not_come_back_with_the_old_name(us, restart):
    def rename(name):
        us.data |= {"id": name}
        us.start() if restart else us.reload()

    lock_out(us)
    rename("barn")
    assert (after(us), us.inhibits) == (None, ["lockout"])
    us.release()
    assert after(us) == 40
    rename("us")
    assert (after(us), us.inhibits) == (40, [])


@pytest.mark.parametrize("back_as", ["us", "barn", "shed"])
def test_a_lockout_is_not_lost_to_an_address_that_was_used_before(us, back_as):
    first = us.data
    us.reload(first | {"id": "barn", "driver": {"target": "snmp://localhost:1"}})
    after(us)
    lock_out(us)
    us.reload(first | {"id": back_as})
    us.radio.rf_on = True
    assert (after(us), us.inhibits[0]) == (None, "lockout")


def test_a_lockout_waits_for_a_station_that_left_the_site_file():
    def stations(rows, **wanted):
        rows = changed(rows, succession.follow_equipment(rows, wanted)[1])
        for name in wanted.keys() - set(EQUIPMENT.names(rows)):
            rows |= EQUIPMENT.put(name, EquipmentRecord(address=wanted[name]))
        return rows

    rows = stations({}, a="1", b="2")
    rows = changed(rows, with_orders(rows, "a", [Order(id="x", kind="lockout", reason="aloft")]))
    rows = stations(stations(stations(rows, b="2"), b="2"), b="2", c="3")
    assert [len(orders_in(rows, name)) for name in "abc"] == [0, 0, 1]


@pytest.mark.parametrize("rf_on", [True, False])
def test_a_restore_brings_back_no_lockout_and_no_cut_that_has_ended(us, rf_on):
    lock_out(us)
    backup = us.disk
    us.release()
    assert after(us) == 40
    us.radio.rf_on = rf_on
    us.restore(backup)
    us.release()
    assert (after(us), us.radio.rf_on, us.state.orders) == (40 if rf_on else None, rf_on, ())


def test_rf_that_was_confirmed_as_off_can_still_be_ordered_on(us):
    us.radio.rf_on = False
    us.start()
    for order, power_dbm in (events.ConfirmPower(), None), (events.ConfirmPower(rf_on=True), 40):
        after(us)
        assert with_unknown_cut(us.core, ["us"], only_one=True) == ["us"]
        us.give(order)
        assert after(us) == power_dbm


@pytest.mark.parametrize("obstacle", ["silence", "max_cut_db"])
def test_a_release_promises_no_rf_that_will_not_come(us, obstacle):
    us.give(events.Hold("h", "paint", 60), CREW)
    lock_out(us)
    us.radio.answers = obstacle != "silence"
    us.reload(neighbours=CUTS_US, enforcement={"max_cut_db": 1 if us.radio.answers else None})
    after(us, 2)
    us.release()
    us.release("hold")
    us.release()
    assert (interlock.returns_to_dbm(us.state), after(us)) == (None, None)
    assert interlock.needs_approval(us.state) == us.radio.answers


def test_reloads_use_up_no_attempt(us):
    us.disk_delay_s = 1
    us.reload(neighbours=CUTS_US)
    for _ in range(5):
        us.turn()
        us.reload()
    assert (after(us, 3) < 40, len(us.writes)) == (True, 1)


def test_a_lockout_that_comes_while_the_disk_is_busy_stops_the_rf_on(us):
    switch_off_for_a_neighbour(us)
    us.disk_delay_s = 2
    us.reload(neighbours=[])
    after(us, 1)
    assert us.state.writing.action.kind == "rf-on"
    lock_out(us)
    assert (after(us), us.writes) == (None, ["rf-off"])


@pytest.mark.parametrize("loss", ["an old backup", "no state", "a mistyped licence"])
def test_a_cut_that_nobody_remembers_is_an_alarm_until_a_person_says(us, loss):
    backup = us.disk
    if loss == "a mistyped licence":
        right = us.data
        us.reload(right | {"carrier": right["carrier"] | {"power_dbm": 16.2}})
        assert after(us) == 16.2
        us.reload(right)
    else:
        lose_gnss(us)
        us.disk = {}
        us.restore(backup) if loss == "an old backup" else us.start()
    for _ in range(2):
        assert (after(us), us.inhibits) == (16.2, ["unknown_cut"])
        assert "confirm-power" in us.alarms()["power_unexplained"]
        us.start()
    after(us)
    us.give(events.ConfirmPower(38))
    assert (after(us), us.inhibits) == (38, [])
    us.start()
    assert (after(us), us.inhibits) == (38, [])


def test_a_low_power_that_is_meant_is_asked_about_once(us):
    us.radio.power_dbm = 20
    after(us)
    us.start()
    assert (after(us), us.inhibits) == (20, [])
    us.kill()
    us.disk = {}
    us.start()
    assert (after(us), us.inhibits) == (20, ["unknown_cut"])
    us.give(events.ConfirmPower())
    us.start()
    assert (after(us), us.inhibits) == (20, [])


def test_our_cut_that_comes_back_after_its_restore_is_not_taken_for_the_operators(us):
    lose_gnss(us)
    us.start()
    assert after(us) == 40
    us.radio.power_dbm = 16.2
    assert (after(us), us.inhibits) == (16.2, ["unknown_cut"])


def test_a_restore_in_mid_move_keeps_the_move(us):
    backup = us.disk
    start_move(us)
    assert after(us) is None
    us.restore(backup)
    assert (after(us), us.inhibits) == (None, ["awaits_release", "move"])
    us.kill()
    us.disk = {}
    us.restore(backup)  # on a new gateway, which cannot know of it
    assert (after(us), us.inhibits) == (None, ["unknown_cut"])
    assert "confirm-power SITE --rf-on" in us.alarms()["rf_off_unexplained"]


@pytest.mark.parametrize("doubt", ["a day ahead", "hold released", "old state", "restored", None])
def test_rf_that_we_switched_off_waits_for_a_person(us, doubt):
    switch_off_for_a_neighbour(us)
    if doubt in ("a day ahead", "hold released"):
        us.give(events.Hold("h", "mast work", 4 * 3600))
    if doubt == "hold released":
        us.release("hold")
    us.stop()
    us.wall_step_s = 86_400 * (doubt == "a day ahead")
    us.district.now_s += 600 * (doubt == "old state")
    us.settings["neighbours"] = []
    us.restore(us.disk) if doubt == "restored" else us.start()
    if doubt:
        assert (after(us), "rf_awaits_release" in us.alarms()) == (None, True)
        us.release()
    assert after(us) == 40


def test_the_write_test_obeys_the_interlock(us):
    us.give(events.ProveControl())
    after(us, 2)
    us.give(events.Hold("h", "paint", 60), CREW)
    us.give(events.ProveControl())
    after(us, 2)
    passed, held = us.write_tests
    assert (passed.grade, held.grade, us.writes) == ("ok", "warning", [40])
    assert "hold h by crew" in held.value


def test_only_the_interlock_makes_a_permit(us):
    rf_on = Action(kind="rf-on")
    with pytest.raises(TypeError, match="only the interlock"):
        interlock.Permit(rf_on, object())
    assert interlock.permit(us.state, rf_on).action == rf_on
    lock_out(us)
    assert "lockout one" in interlock.permit(us.state, rf_on)


def test_reading_steps_nothing(us, monkeypatch):
    us.reload(neighbours=CUTS_US)
    after(us)
    core, state, survey = us.core, us.state, us.rights.survey
    core.table.changed.add(("town-net", "town"))
    monkeypatch.setattr(core.rights.acceptance, "review", pytest.fail)
    core.views(us.now), core.alarms(), core.inputs(), core.declaration("us"), us.alarms()
    assert (us.state, us.rights.survey, len(core.table.changed)) == (state, survey, 1)


def test_replay_catches_an_rf_on_that_overlooked_a_lockout(us):
    def replayed(journalled):
        _, decision, inputs = next(each for each in us.journal if each[1].name == "rf-on")
        stored = {role: [json.loads(m.model_dump_json()) for m in inputs[role]] for role in inputs}
        record = read_record(decision.record.model_dump_json())
        return replay("us", record, stored, journalled).agrees_with(record, decision.name)

    lock_out(us)
    us.core.stations["us"] = replace(us.state, orders=())  # as a bug might
    assert after(us) == 40
    facts = (getattr(effect, "facts", None) for _, effect, _ in us.journal)
    orders = [OrderEvent.model_validate_json(each).order for each in facts if each]
    assert (replayed([]), replayed(orders)) == (True, False)
