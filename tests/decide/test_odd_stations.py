"""Enforcement on stations that misbehave."""

import pytest

from framewarden.decide.control.cut_record import CutRecord
from framewarden.model.reading import Controls
from tests.support.bench import Bench, FakeStation, cut_bench


@pytest.mark.parametrize(("applied_dbm", "fails"), [(13, False), (14, True), (20, True)])
def test_a_cut_that_the_device_rounds_or_clamps_keeps_the_original(applied_dbm, fails):
    bench = cut_bench(FakeStation(power_writes="ignore"))
    bench.station.power_dbm = applied_dbm
    bench.poll(30)
    assert bool(bench.decision.failure) is fails
    bench.station.power_writes = "apply"
    bench.poll(12, cap_dbm=40)
    assert bench.station.power_dbm == 40


def test_a_cut_that_the_device_takes_in_stages_keeps_the_original():
    bench = cut_bench(FakeStation(power_writes="ignore"))
    for power_dbm in (*range(38, 14, -2), 13.9):
        bench.station.power_dbm = power_dbm
        bench.poll()
        assert bench.decision.failure is None
    bench.station.power_writes = "apply"
    bench.poll(12, cap_dbm=40)
    assert bench.station.power_dbm == 40


def test_a_power_set_by_hand_after_a_failed_cut_is_the_operators_and_is_reported():
    bench = cut_bench(FakeStation(power_writes="ignore"))
    bench.poll(10)
    bench.station.power_dbm, bench.station.power_writes = 13, "apply"
    bench.poll(2)
    assert bench.decision.adopted_dbm == 13
    bench.poll(30, cap_dbm=40)
    assert (bench.station.power_dbm, bench.decision.adopted_dbm) == (13, None)


def test_a_station_that_boots_showing_0_dbm_keeps_the_original():
    bench = cut_bench()
    bench.station.power_dbm, bench.station.rf_on = 0, False
    bench.poll(30)
    bench.station.power_dbm, bench.station.rf_on = 13.9, True
    bench.poll(12, cap_dbm=40)
    assert bench.writes == [13.9, 40]


def test_a_cut_that_is_undone_again_and_again_is_made_again_and_alarmed():
    bench, failures = cut_bench(), []
    for _ in range(4):
        bench.station.power_dbm = 40
        bench.poll(5)
        assert bench.station.power_dbm == 13.9
        failures.append(bool(bench.decision.failure))
    assert failures == [False, False, True, True]
    bench.poll(60)
    assert bench.decision.failure is None


@pytest.mark.parametrize("manner", ["ignore", "refuse"])
@pytest.mark.parametrize("cause", [{"cap_dbm": -3}, {"position_not_agreed": "moved"}])
def test_where_rf_will_not_go_off_the_power_goes_to_its_minimum(manner, cause):
    bench = Bench(FakeStation(rf_writes=manner))
    bench.hear(**cause)
    bench.poll(30)
    assert bench.writes == ["rf-off"] * 3 + [0]
    assert "could not switch RF off" in bench.decision.failure
    bench.poll(12, cap_dbm=40, position_not_agreed=None)
    assert bench.state.cut == CutRecord()
    assert bench.station.power_dbm == 40


def test_a_cut_is_still_tried_when_the_rf_off_that_replaced_it_fails_too():
    station = FakeStation(power_writes="ignore", rf_writes="refuse")
    bench = cut_bench(station, when_cut_fails="rf-off")
    bench.poll(30)
    assert len(bench.writes) == 7
    station.power_writes = "apply"
    bench.poll(60)
    assert (station.power_dbm, bench.decision.failure) == (13.9, None)


def test_a_cut_stays_while_a_value_that_may_have_caused_it_is_missing():
    bench = cut_bench(FakeStation(frame={"offset_ts": 0}))
    bench.station.frame = {}
    bench.restart()
    bench.poll(30, cap_dbm=40)
    assert bench.writes == [13.9]
    assert "no longer reports its frame offset" in bench.decision.failure
    bench.station.frame = {"offset_ts": 59872}
    bench.poll(12)
    assert (bench.writes, bench.state.cut) == ([13.9, 40], CutRecord())


def test_a_cut_that_waits_for_a_reading_does_not_wait_for_a_slow_poll():
    bench = Bench(FakeStation(reachable=False))
    bench.poll()
    assert not bench.decision.unsettled
    bench.hear(cap_dbm=13.97)
    assert bench.decision.unsettled


@pytest.mark.parametrize(
    ("when_cut_fails", "rf_reboots", "writes"),
    [
        ("alarm", False, [13.9] * 4),
        ("rf-off", False, [13.9] * 3 + ["rf-off"]),
        ("rf-off", True, [13.9] * 3 + ["rf-off"] * 9),
    ],
)
def test_a_reboot_after_each_write_is_a_failed_cut(when_cut_fails, rf_reboots, writes):
    bench, wrote_at_s = cut_bench(when_cut_fails=when_cut_fails), 1
    while bench.now_s < 100:
        since_s, written = bench.now_s - wrote_at_s, len(bench.writes)
        bench.station.reachable = not 2 <= since_s < 8
        if since_s == 2:
            bench.station.power_dbm, bench.station.rf_on = 40, True
        bench.poll()
        if any(rf_reboots or write != "rf-off" for write in bench.writes[written:]):
            wrote_at_s = bench.now_s
    assert bench.writes == writes
    assert bench.station.rf_on is (when_cut_fails == "alarm")
    assert bool(bench.decision.failure) is (bench.station.rf_on or rf_reboots)
    bench.poll(15, cap_dbm=40)
    assert (bench.station.rf_on, bench.state.reboots) == (True, 0)


def test_a_station_that_a_supervisor_restarts_is_stopped_each_time():
    stoppable = Controls(can_switch_off=True, refuses_needless_stop=True)
    bench, on_air_s = Bench(FakeStation(controls=stoppable)), 0
    bench.hear(cap_dbm=13.9)
    for _ in range(8):
        bench.station.reachable = False
        bench.poll(5)
        bench.station.reachable, bench.station.rf_on = True, True
        while bench.station.rf_on:
            bench.poll()
            on_air_s += 1
    assert on_air_s <= 16


@pytest.mark.parametrize("silent", [True, False], ids=["silent", "says off"])
def test_one_that_keeps_coming_back_is_also_turned_down_as_far_as_it_goes(silent):
    bench = Bench()
    write = bench.station.write

    def write_and_end(action):
        bench.station.reachable = not (silent and action.kind == "rf-off")
        return write(action)

    bench.station.write = write_and_end
    bench.hear(cap_dbm=-18)
    for _ in range(8):
        bench.poll(3)
        bench.station.reachable, bench.station.rf_on = True, True
        bench.poll(2)
        assert not bench.station.rf_on
    assert (bench.writes.count(0), bench.station.power_dbm) == (1, 0) and bench.decision.failure
