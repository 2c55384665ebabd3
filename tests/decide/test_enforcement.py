import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from framewarden.decide.control import enforcement
from framewarden.decide.control.cut_record import CutRecord
from framewarden.model.reading import Controls, PowerSteps
from tests.support.bench import Bench, FakeStation, cut_bench

STOP_ONLY = Controls(can_switch_off=True, note="it can only be stopped")


def test_news_cuts_at_once_rounding_down():
    bench = cut_bench()
    assert bench.writes == [13.9]
    assert bench.decision.confirmed.power_dbm == 13.9


@pytest.mark.parametrize(
    ("steps", "expected_dbm"),
    [
        (PowerSteps(min_dbm=13, step_db=0.25), 13.75),
        (PowerSteps(min_dbm=0.8, step_db=1), 13.8),
        (PowerSteps(min_dbm=0, step_mw=1), 13.802),
    ],
)
def test_a_cut_lands_on_the_devices_own_steps(steps, expected_dbm):
    bench = cut_bench(FakeStation(controls=Controls(power=steps)))
    bench.poll(30)
    assert bench.writes == [pytest.approx(expected_dbm, abs=0.001)]


def test_one_noisy_reading_cuts_nothing():
    bench = Bench()
    bench.poll(cap_dbm=5)
    assert bench.decision.unsettled
    bench.poll(20, cap_dbm=40)
    bench.poll(cap_dbm=5)
    assert bench.writes == []


def test_a_fault_that_flickers_is_cut():
    bench = Bench()
    for cap_dbm in (5, 40, 40, 5):
        bench.poll(cap_dbm=cap_dbm)
    assert bench.writes == [5]


def test_power_returns_only_after_an_unbroken_hold():
    bench = cut_bench()
    bench.poll(9, cap_dbm=40)
    bench.hear(cap_dbm=13.97)
    bench.poll(10, cap_dbm=40)
    assert bench.writes == [13.9]
    bench.poll()
    assert bench.writes == [13.9, 40]
    assert bench.state.cut == CutRecord()


def test_a_rise_goes_only_to_the_lowest_cap_of_its_hold():
    bench = cut_bench()
    bench.poll(9, cap_dbm=20)
    bench.poll(5, cap_dbm=40)
    assert bench.writes == [13.9, 20]
    bench.poll(10)
    assert bench.writes == [13.9, 20, 40]


def test_a_cap_that_wobbles_moves_nothing():
    bench = cut_bench()
    for _ in range(10):
        bench.poll(15, cap_dbm=14.8)
        bench.poll(cap_dbm=13.95)
    assert bench.writes == [13.9]


def test_the_last_half_decibel_is_given_back_in_spite_of_hysteresis():
    bench = Bench()
    bench.hear(cap_dbm=39.5)
    bench.poll(12, cap_dbm=40)
    assert bench.writes == [39.5, 40]


def test_it_restores_the_operators_setting_not_the_licence():
    bench = cut_bench(FakeStation(power_dbm=33))
    bench.poll(30, cap_dbm=40)
    assert bench.writes == [13.9, 33]


def test_power_above_the_licence_is_cut_for_good():
    bench = Bench(FakeStation(power_dbm=43))
    bench.poll(30)
    assert bench.writes == [40]
    assert bench.state.cut == CutRecord()


@pytest.mark.parametrize(("set_dbm", "writes"), [(10, [13.9]), (25, [13.9, 13.9, 25])])
def test_a_persons_setting_during_a_cut_is_the_new_limit(set_dbm, writes):
    bench = cut_bench()
    bench.station.power_dbm = set_dbm
    bench.poll(3)
    bench.poll(30, cap_dbm=40)
    assert bench.writes == writes
    assert bench.station.power_dbm == set_dbm


def test_a_reboot_is_cut_again_and_its_default_is_not_adopted():
    bench = cut_bench(FakeStation(power_dbm=30))
    bench.station.power_dbm = 40
    bench.poll(2)
    assert bench.station.power_dbm == 13.9
    bench.poll(30, cap_dbm=40)
    assert bench.station.power_dbm == 30


def test_one_stray_power_reading_does_not_lose_the_original():
    bench = cut_bench()
    bench.station.power_dbm = 0
    bench.poll()
    bench.station.power_dbm = 13.9
    bench.poll(30, cap_dbm=40)
    assert bench.station.power_dbm == 40


@pytest.mark.parametrize("write_landed", [False, True])
def test_a_crash_around_the_write_keeps_the_original(write_landed):
    bench = Bench()
    bench.situation["cap_dbm"] = 13.97
    action = bench.decide(news=True)
    if write_landed:
        bench.station.apply(action)
    bench.restart()
    bench.hear()
    assert bench.station.power_dbm == 13.9
    bench.poll(12, cap_dbm=40)
    assert bench.station.power_dbm == 40


@pytest.mark.parametrize("manner", ["ignore", "refuse"])
def test_attempts_are_bounded_and_then_alarmed(manner):
    bench = cut_bench(FakeStation(power_writes=manner))
    assert bench.decision.failure is None
    bench.poll(50)
    assert bench.writes == [13.9] * 3
    assert "not read back after 3 attempts" in bench.decision.failure
    bench.station.power_writes = "apply"
    bench.poll(15)
    assert (bench.station.power_dbm, bench.decision.failure) == (13.9, None)


def test_a_write_that_needs_a_reboot_is_not_repeated_at_once():
    bench = cut_bench(FakeStation(power_writes="ignore"))
    bench.state = enforcement.stop_trying(bench.state, bench.settings)
    bench.poll(30)
    assert bench.writes == [13.9]
    assert bench.decision.failure


def test_a_site_may_choose_rf_off_when_a_cut_fails():
    bench = cut_bench(FakeStation(power_writes="ignore"), when_cut_fails="rf-off")
    bench.poll(30)
    assert bench.station.rf_on is False
    bench.station.power_writes = "apply"
    bench.poll(80)
    assert (bench.station.power_dbm, bench.station.rf_on) == (13.9, True)


def test_a_queued_cut_that_lands_after_its_cause_has_gone_is_undone():
    bench = cut_bench(FakeStation(power_writes="queue"))
    bench.poll(100, cap_dbm=40)
    bench.station.apply(bench.station.queue[0])
    bench.station.power_writes = "apply"
    bench.poll(12)
    assert bench.station.power_dbm == 40


def test_a_refused_cut_that_a_person_then_makes_stays_theirs():
    bench = cut_bench(FakeStation(power_writes="refuse"))
    bench.poll(5)
    bench.station.power_dbm, bench.station.power_writes = 13.9, "apply"
    bench.poll(30, cap_dbm=40)
    assert bench.station.power_dbm == 13.9


def test_below_the_minimum_rf_goes_off_and_comes_back_at_the_cap():
    bench = Bench()
    bench.hear(cap_dbm=-3)
    bench.poll(30, cap_dbm=0.5)
    assert bench.writes == ["rf-off", 0.5]
    bench.poll(30, cap_dbm=20)
    assert bench.writes == ["rf-off", 0.5, "rf-on", 20]


def test_below_the_minimum_a_site_may_hold_it_and_alarm():
    bench = Bench(below_minimum="hold-minimum")
    bench.hear(cap_dbm=-3)
    bench.poll(5)
    assert bench.writes == [0]
    assert "below the station's minimum of 0.0 dBm" in bench.decision.failure


def test_a_station_that_its_operator_switched_off_stays_off():
    bench = Bench(FakeStation(rf_on=False))
    bench.hear(cap_dbm=-3, position_not_agreed="moved")
    bench.poll(30, cap_dbm=40, position_not_agreed=None)
    assert bench.writes == []


def test_rf_that_a_person_switched_on_and_then_off_is_theirs():
    bench = Bench()
    bench.hear(cap_dbm=-3)
    bench.station.rf_on = True
    bench.poll(3, cap_dbm=40)
    bench.station.rf_on = False
    bench.poll(30)
    assert bench.writes == ["rf-off"]


def test_an_rf_off_that_never_landed_gives_no_right_to_switch_on():
    bench = Bench(FakeStation(rf_writes="ignore"))
    bench.hear(cap_dbm=-3)
    bench.poll(cap_dbm=40)
    bench.station.rf_on, bench.station.rf_writes = False, "apply"
    bench.poll(30)
    assert "rf-on" not in bench.writes


def test_rf_switched_on_against_us_goes_off_again():
    bench = Bench()
    bench.hear(position_not_agreed="moved")
    bench.station.rf_on = True
    bench.poll(2)
    assert bench.writes == ["rf-off", "rf-off"]


def test_a_station_that_can_only_be_stopped_is_stopped_and_says_so():
    bench = cut_bench(FakeStation(power_dbm=None, controls=STOP_ONLY))
    bench.poll(30, cap_dbm=40)
    assert bench.writes == ["rf-off"]
    assert "start it by hand" in bench.decision.failure


def test_a_muted_station_gets_its_power_back_after_a_restart():
    bench = Bench(FakeStation(power_dbm=33))
    bench.hear(position_not_agreed="moved")
    bench.station.power_dbm = None
    bench.poll(3)
    bench.restart()
    bench.station.rf_writes = "queue"
    bench.poll(11, position_not_agreed=None)
    bench.station.power_dbm, bench.station.rf_on = 0, True  # its driver forgot the gain
    bench.poll(15)
    assert bench.writes == ["rf-off", "rf-on", 33]
    assert bench.state.cut == CutRecord()


@pytest.mark.parametrize(
    ("stop", "writes"), [("apply", ["rf-off", "rf-on"]), ("refuse", ["rf-off"])]
)
def test_with_no_rf_state_only_an_accepted_stop_is_ours_to_undo(stop, writes):
    controls = Controls(can_switch_off=True, can_switch_on=True, refuses_needless_stop=True)
    bench = cut_bench(FakeStation(power_dbm=None, rf_on=None, controls=controls, rf_writes=stop))
    bench.restart()
    bench.station.rf_on, bench.station.rf_writes = None, "apply"
    bench.poll(30, cap_dbm=40)
    assert bench.writes == writes


def test_with_no_control_it_can_only_alarm():
    bench = cut_bench(FakeStation(controls=Controls(note="writes need the opt-in")))
    assert bench.writes == []
    assert "writes need the opt-in" in bench.decision.failure


def test_nothing_is_written_to_a_station_out_of_reach():
    bench = Bench(FakeStation(reachable=False))
    bench.hear(cap_dbm=13.97)
    bench.poll(5)
    assert bench.writes == []
    assert "cannot be read" in bench.decision.failure
    bench.station.reachable = True
    bench.poll()
    assert bench.writes == [13.9]


@pytest.mark.parametrize("mode", [{"mode": "observe"}, {"hold": "paint"}], ids=str)
def test_observing_and_holding_write_nothing_and_say_what_they_would(mode):
    bench = Bench()
    bench.hear(**mode, cap_dbm=13.97)
    bench.poll(30)
    assert bench.writes == []
    assert bench.decision.withheld.label == "cut power to 13.9 dBm"
    bench.poll(mode="enforce", hold=None)
    assert bench.writes == [13.9]


def test_nothing_is_given_back_while_the_neighbours_are_unheard():
    bench = cut_bench()
    bench.poll(60, cap_dbm=40, neighbours_unheard="not yet")
    assert bench.writes == [13.9]


EVENTS = st.one_of(
    st.tuples(st.just("cap"), st.floats(-10, 40)),
    st.tuples(st.just("cap"), st.just(40)),
    st.tuples(st.just("person sets"), st.integers(1, 43)),  # 0 with RF off is a boot
    st.tuples(st.just("person switches"), st.booleans()),
    st.tuples(st.just("wait"), st.integers(1, 15)),
    st.tuples(st.just("restart"), st.none()),
)


@settings(max_examples=300)
@given(st.lists(EVENTS, max_size=25))
def test_the_promises_hold_whatever_happens(events):
    bench, persons_dbm, persons_rf_on = Bench(), 40, True
    station = bench.station
    bench.poll()
    for event, value in events:
        if event == "cap":
            bench.hear(cap_dbm=value)
        elif event == "wait":
            bench.poll(value)
        elif event == "restart":
            bench.restart()
        elif event == "person sets" and value != station.power_dbm:
            station.power_dbm = persons_dbm = value
        elif event == "person switches" and value != station.rf_on:
            station.rf_on = persons_rf_on = value
        bench.poll(2)
        assert not station.rf_on or station.power_dbm <= bench.situation["cap_dbm"] + 1e-5
        assert station.power_dbm <= persons_dbm
        assert persons_rf_on or not station.rf_on
    bench.poll(40, cap_dbm=40)
    assert station.rf_on == persons_rf_on
    assert bench.state.cut == CutRecord()


@pytest.mark.parametrize("mode", [{}, {"mode": "observe"}, {"hold": "paint"}], ids=str)
def test_a_lockout_acts_in_every_mode_and_cuts_nothing_else(mode):
    bench = Bench()
    bench.poll(**mode, lockout="mast work")
    bench.station.rf_on = True
    bench.poll(30)
    assert bench.writes == ["rf-off", "rf-off"]
    bench.poll(3, cap_dbm=10 if mode else 40)
    assert bench.station.power_dbm == 40
    bench.poll(2, cap_dbm=40, lockout=None, hold=None, resume="released")
    assert bench.station.rf_on


def test_rf_that_waits_for_a_person_stays_off_whatever_else_is_ordered():
    bench = Bench()
    bench.hear(cap_dbm=-20)
    bench.poll(30, cap_dbm=40, awaits_release="a hold has ended")
    bench.poll(30, hold="harvest", restore=True)
    assert bench.writes == ["rf-off"]
    bench.poll(2, awaits_release=None)
    assert bench.station.rf_on


def test_power_is_given_back_under_a_hold_and_cut_again_after_it():
    bench = cut_bench(FakeStation(power_dbm=33))
    bench.poll(hold="harvest", restore=True)
    bench.poll(20)
    assert bench.writes == [13.9, 33]
    bench.poll(2, hold=None)
    assert bench.writes == [13.9, 33, 13.9]


def test_a_cut_deeper_than_the_limit_waits_for_a_person():
    bench = Bench(max_cut_db=10)
    bench.hear(cap_dbm=31)
    bench.hear(cap_dbm=25)
    bench.poll(5)
    assert (bench.writes, bench.decision.awaits.power_dbm) == ([31], 25)
    bench.poll(approved_dbm=25)
    bench.hear(cap_dbm=-20)
    assert (bench.writes, bench.decision.awaits.kind) == ([31, 25], "rf-off")
    bench.hear(position_not_agreed="it has moved")
    assert bench.station.rf_on is False


def test_a_missed_read_back_does_not_switch_rf_off_but_a_lasting_one_does():
    bench = cut_bench(when_cut_fails="rf-off")
    for _ in range(5):
        bench.station.power_dbm = None
        bench.poll(2)
        bench.hear()
        bench.station.power_dbm = 13.9
        bench.poll()
    assert bench.writes == [13.9]
    bench.station.power_dbm = None
    bench.poll(5)
    assert bench.writes == [13.9, "rf-off"]


def test_a_station_that_each_cut_reboots_is_tried_ever_more_seldom():
    bench, wrote_at_s = cut_bench(), 1
    while bench.now_s < 7200:
        since_s, written = bench.now_s - wrote_at_s, len(bench.writes)
        bench.station.reachable = not 2 <= since_s < 8
        if since_s == 2:
            bench.station.power_dbm = 40
        bench.poll()
        wrote_at_s = bench.now_s if bench.writes[written:] else wrote_at_s
    assert len(bench.writes) < 12 and bench.decision.failure
