import pytest
from hypothesis import given
from hypothesis import strategies as st

from framewarden.decide.timing.verdict import TimingState, resume_timing, until_collision_s
from framewarden.decide.timing.words import whole_seconds_text
from framewarden.model.reading import Reading
from framewarden.model.timing import ClockSample
from tests.support.timing import FREE_RUN, HOLDOVER, LIMIT_NS, LOCKED, MUTE, S, Watch, locked

NO_FIX = ClockSample(state="holdover", reason="no GNSS fix")
FIX = ClockSample(state="locked", reason="GNSS fix")
ADRIFT = ClockSample(state="free-run", reason="class 248")


def measuring(offset_ns, uncertainty_ns=100, precise=True):
    return FIX.model_copy(
        update={"offset_ns": offset_ns, "uncertainty_ns": uncertainty_ns, "precise": precise}
    )


def gist(verdict):
    return verdict.verdict, verdict.timeline_bound_ns


class TestTheStationsOwnWord:
    def test_lock_and_a_small_error_pass_from_the_first_sample(self):
        watch = Watch()
        verdict = watch.poll(LOCKED)
        assert gist(verdict) == ("within", LIMIT_NS)
        assert (verdict.offset_ns, verdict.bound_ns, verdict.age_s) == (40, 40, 0)
        assert (verdict.source, verdict.declared, watch.alarms) == ("station", False, {})

    @pytest.mark.parametrize(
        ("error_ns", "uncertainty_ns", "expected"),
        [
            (1500, 0, "within"),
            (-1500, 0, "within"),
            (1501, 0, "outside"),
            (-1501, 0, "outside"),
            (1300, 200, "within"),
            (1301, 200, "unknown"),
            (1700, 200, "unknown"),
            (1701, 200, "outside"),
        ],
    )
    def test_the_three_verdicts_meet_at_the_limit(self, error_ns, uncertainty_ns, expected):
        verdict = Watch(uncertainty_ns=uncertainty_ns).poll(locked(error_ns))
        assert (verdict.verdict, verdict.bound_ns) == (expected, abs(error_ns) + uncertainty_ns)

    def test_a_large_error_beats_a_claim_of_lock(self):
        watch = Watch()
        watch.poll(LOCKED)
        assert 20_000 <= watch.poll(locked(-20_000)).timeline_bound_ns <= 21_250
        assert watch.alarms == {
            "timing_outside": "farm: the station is locked and 20 us behind; "
            "error up to 20 us, limit 1.5 us; at risk: town's uplink"
        }

    def test_free_run_is_unsynchronised_at_once_whatever_error_it_shows(self):
        watch = Watch(declared_locked=True, holdover_ppb=1)
        watch.poll(LOCKED)
        verdict = watch.poll(FREE_RUN)
        assert (*gist(verdict), verdict.offset_ns) == ("outside", None, None)
        assert list(watch.alarms) == ["timing_outside"]

    def test_lock_with_no_error_passes_as_declared_and_is_not_zero(self):
        verdict = Watch().poll(Reading(sync_state="locked"))
        assert (verdict.verdict, verdict.declared) == ("within", True)
        assert (verdict.offset_ns, verdict.bound_ns) == (None, LIMIT_NS)

    @pytest.mark.parametrize(("error_ns", "expected"), [(0, "unknown"), (9000, "outside")])
    def test_an_error_with_no_state_can_only_count_against(self, error_ns, expected):
        assert Watch().poll(Reading(time_error_ns=error_ns)).verdict == expected

    def test_a_station_that_says_nothing_may_be_declared_locked(self):
        assert Watch().poll(MUTE).verdict == "unknown"
        verdict = Watch(declared_locked=True).poll(MUTE)
        assert (verdict.verdict, verdict.declared, verdict.source) == ("within", True, "site file")

    def test_values_from_a_file_are_declared(self):
        assert Watch().poll(LOCKED.model_copy(update={"live": False})).declared

    def test_a_station_with_no_driver_is_taken_as_written(self):
        watch = Watch(has_driver=False, poll_s=60)
        verdict = watch.poll(times=100)
        assert (*gist(verdict), verdict.declared, watch.alarms) == ("within", LIMIT_NS, True, {})

    def test_a_measured_bound_outlasts_the_grace_period(self):
        assert gist(Watch(uncertainty_ns=200).poll(locked(1400), 100)) == ("unknown", 1600)


class TestWholeSeconds:
    def test_they_are_reported_apart_from_phase(self):
        watch = Watch()
        verdict = watch.poll(locked(37 * S - 15))
        assert (verdict.verdict, verdict.offset_ns, verdict.whole_seconds_error) == (
            "within",
            -15,
            37,
        )
        assert "TAI taken for UTC" in watch.alarms["timing_whole_seconds"]

    def test_phase_is_wrapped_but_a_whole_frame_is_no_pass(self):
        assert Watch().poll(locked(7_000_000)).offset_ns == -3_000_000
        assert Watch().poll(locked(10_000_040)).verdict == "outside"

    @pytest.mark.parametrize(("seconds", "shift"), [(1, 100), (18, 776), (19, 876), (-37, 628)])
    def test_they_shift_the_frame_number(self, seconds, shift):
        assert whole_seconds_text(seconds).endswith(f"shifts frame numbers by {shift}")

    def test_a_week_rollover_does_not(self):
        assert whole_seconds_text(-619_315_200) == "619,315,200 s behind (a GPS week rollover)"


class TestSilence:
    def test_a_lost_link_is_unknown_and_then_unsynchronised(self):
        watch = Watch()
        watch.poll(LOCKED)
        assert watch.poll(times=5).verdict == "within"
        verdict = watch.poll()
        assert gist(verdict) == ("unknown", LIMIT_NS)
        assert (verdict.offset_ns, verdict.bound_ns, verdict.age_s) == (None, None, 6)
        assert "unsynchronised in 60 s" in watch.alarms["timing_unknown"]
        assert gist(watch.poll(times=59)) == ("unknown", LIMIT_NS)
        assert gist(watch.poll()) == ("unknown", None)

    def test_the_times_scale_with_a_slow_poll(self):
        watch = Watch(poll_s=60)
        watch.poll(LOCKED)
        assert watch.poll(times=3).verdict == "within"
        assert gist(watch.poll(times=10)) == ("unknown", LIMIT_NS)
        assert gist(watch.poll()) == ("unknown", None)
        assert [watch.poll(LOCKED).verdict for _ in range(3)] == ["unknown", "unknown", "within"]

    def test_silence_never_improves_matters(self):
        watch = Watch()
        watch.poll(FREE_RUN)
        assert gist(watch.poll(times=20)) == ("unknown", None)

    def test_waiting_for_the_first_sample_is_no_alarm_and_needs_no_settling(self):
        watch = Watch()
        assert (watch.poll().verdict, watch.alarms) == ("unknown", {})
        assert gist(watch.poll(times=70)) == ("unknown", None)
        assert "timing_unknown" in watch.alarms
        assert gist(watch.poll(LOCKED)) == ("within", LIMIT_NS)

    def test_a_flaky_link_to_a_healthy_station_cuts_nothing(self):
        watch = Watch()
        for _ in range(30):
            watch.poll(LOCKED)
            watch.poll(times=8)
        assert {verdict.timeline_bound_ns for verdict in watch.verdicts} == {LIMIT_NS}


class TestHoldover:
    def test_with_no_stated_rate_it_proves_nothing(self):
        watch = Watch()
        watch.poll(LOCKED)
        verdict = watch.poll(Reading(sync_state="holdover", time_error_ns=40))
        assert (*gist(verdict), verdict.bound_ns) == ("unknown", LIMIT_NS, None)
        assert "no holdover_ppb" in watch.alarms["timing_unknown"]
        assert gist(watch.poll(HOLDOVER, 60)) == ("unknown", None)

    @pytest.mark.parametrize("ppb", [None, 0.01])
    def test_an_error_beyond_the_limit_beats_the_stated_rate(self, ppb):
        watch = Watch(holdover_ppb=ppb)
        watch.poll(LOCKED)
        assert watch.poll(Reading(sync_state="holdover", time_error_ns=9000)).verdict == "outside"

    def test_an_ocxo_lasts_for_hours_and_both_countdowns_come_true(self):
        watch = Watch(holdover_ppb=0.1, poll_s=60)
        watch.poll(LOCKED)
        first = watch.poll(HOLDOVER)
        assert (first.bound_ns, first.until_limit_s) == (46, pytest.approx(14_540))
        assert "the limit is passed in 4.0 h" in watch.alarms["timing_holdover"]
        collision_polls = int(until_collision_s(first, 5000) / 60)
        assert 0.93 * 826 <= collision_polls <= 826  # (5000 - 46) ns at 6 ns a poll
        assert gist(watch.poll(HOLDOVER, 242)) == ("within", LIMIT_NS)
        assert watch.poll(HOLDOVER).verdict == "outside"
        assert watch.poll(HOLDOVER, collision_polls - 243).timeline_bound_ns < 5000
        last = watch.poll(HOLDOVER)
        assert last.timeline_bound_ns >= 5000
        assert (last.until_limit_s, until_collision_s(last, 5000)) == (0, 0)

    def test_there_is_no_countdown_while_locked(self):
        verdict = Watch(holdover_ppb=1).poll(LOCKED)
        assert (verdict.until_limit_s, until_collision_s(verdict, 5000)) == (None, None)

    def test_the_timeline_moves_in_few_steps(self):
        watch = Watch(holdover_ppb=2)
        watch.poll(LOCKED)
        watch.poll(HOLDOVER, 3600)
        assert len({verdict.timeline_bound_ns for verdict in watch.verdicts}) < 45

    def test_the_bound_grows_on_when_the_link_is_lost(self):
        watch = Watch(holdover_ppb=100)
        watch.poll(LOCKED)
        watch.poll(HOLDOVER)
        verdict = watch.poll(times=29)
        assert (verdict.verdict, verdict.bound_ns) == ("unknown", 3040)
        assert verdict.timeline_bound_ns >= 3040

    @pytest.mark.parametrize("ppb", [None, 0.01])
    def test_a_start_in_holdover_has_no_bound(self, ppb):
        assert gist(Watch(holdover_ppb=ppb).poll(HOLDOVER, 3)) == ("unknown", None)

    def test_a_saved_state_carries_the_bound_over_a_restart(self):
        watch = Watch(holdover_ppb=10)
        watch.poll(LOCKED)
        watch.poll(HOLDOVER, 50)
        watch.state = resume_timing(TimingState.model_validate_json(watch.state.model_dump_json()))
        watch.station, watch.now_ns = None, watch.now_ns + 20 * S
        watch.poll()
        verdict = watch.poll(HOLDOVER)
        assert (verdict.verdict, verdict.bound_ns) == ("within", 40 + 720)

    def test_a_moment_of_lock_does_not_wipe_out_the_drift(self):
        watch = Watch(holdover_ppb=100)
        watch.poll(LOCKED)
        watch.poll(HOLDOVER, 30)
        watch.poll(LOCKED, 2)
        assert watch.poll(HOLDOVER).bound_ns == 40 + 3300

    def test_holdover_after_free_run_has_nothing_to_count_from(self):
        watch = Watch(holdover_ppb=0.01)
        watch.poll(LOCKED)
        watch.poll(FREE_RUN)
        assert gist(watch.poll(HOLDOVER, 30)) == ("unknown", None)


class TestRecovery:
    @pytest.mark.parametrize("fault", [FREE_RUN, locked(50_000), locked(1600)])
    def test_it_takes_ten_seconds_of_good_samples(self, fault):
        watch = Watch()
        held = gist(watch.poll(fault))
        assert gist(watch.poll(LOCKED, 10)) == held
        assert "settling for another 1 s" in watch.alarms["timing_outside"]
        assert gist(watch.poll(LOCKED)) == ("within", LIMIT_NS)

    @pytest.mark.parametrize("relapse", [FREE_RUN, locked(1600), locked(50_000), HOLDOVER])
    def test_a_relapse_starts_it_again(self, relapse):
        watch = Watch()
        watch.poll(FREE_RUN)
        watch.poll(LOCKED, 9)
        watch.poll(relapse)
        assert watch.poll(LOCKED, 10).verdict != "within"
        assert watch.poll(LOCKED).verdict == "within"

    def test_one_good_sample_seen_again_and_again_settles_nothing(self):
        watch = Watch(stale_s=100)
        watch.poll(FREE_RUN)
        watch.poll(LOCKED)
        assert gist(watch.poll(times=50)) == ("outside", None)

    def test_a_noisy_error_neither_flaps_the_timeline_nor_sticks_at_its_peak(self):
        watch = Watch()
        watch.poll(locked(90_000))
        for _ in range(20):
            watch.poll(locked(5000))
            watch.poll(locked(4000))
        assert {verdict.timeline_bound_ns for verdict in watch.verdicts} == {90_112, 5120}
        assert watch.verdicts[-1].timeline_bound_ns == 5120


class TestFeedingClocks:
    def test_a_clock_counts_only_where_it_feeds(self):
        assert Watch().poll(LOCKED, gm=ADRIFT).verdict == "within"
        assert Watch().poll(MUTE, gm=measuring(0)).verdict == "unknown"

    @pytest.mark.parametrize("sample", [ADRIFT, measuring(5000), measuring(10**7, 10**6, False)])
    @pytest.mark.parametrize("has_driver", [True, False])
    def test_contrary_evidence_beats_a_claim_of_lock(self, sample, has_driver):
        watch = Watch(fed_by=["gm", "other"], has_driver=has_driver)
        verdict = watch.poll(LOCKED, gm=sample, other=measuring(0))
        assert (verdict.verdict, verdict.source, verdict.declared) == ("outside", "clock gm", False)

    def test_a_precise_clock_stands_in_for_a_station_that_measures_nothing(self):
        verdict = Watch(fed_by=["gm"]).poll(MUTE, gm=measuring(-200))
        assert (verdict.verdict, verdict.bound_ns, verdict.declared) == ("within", 700, False)

    def test_but_not_for_one_that_is_out_of_reach(self):
        watch = Watch(fed_by=["gm"])
        watch.poll(LOCKED)
        assert watch.poll(times=10, gm=measuring(0)).verdict == "unknown"

    @pytest.mark.parametrize("sample", [FIX, measuring(0, 1, precise=False), measuring(0, 14_500)])
    def test_a_coarse_clock_neither_proves_nor_spoils(self, sample):
        assert Watch(fed_by=["gm"]).poll(MUTE, gm=sample).verdict == "unknown"
        assert Watch(fed_by=["gm"]).poll(LOCKED, gm=sample).verdict == "within"

    def test_waiting_for_the_clocks_first_sample_needs_no_settling(self):
        watch = Watch(fed_by=["gm"])
        watch.poll(MUTE)
        assert watch.alarms == {}
        assert watch.poll(MUTE, gm=measuring(0)).verdict == "within"

    @pytest.mark.parametrize(("clock_ppb", "bound_ns"), [(None, 140), (50, 540)])
    def test_a_lost_reference_is_a_holdover_though_the_station_says_locked(
        self, clock_ppb, bound_ns
    ):
        watch = Watch(fed_by=["gm"], holdover_ppb=10)
        watch.poll(LOCKED, gm=FIX)
        verdict = watch.poll(LOCKED, 10, gm=NO_FIX.model_copy(update={"holdover_ppb": clock_ppb}))
        assert (verdict.sync_state, verdict.bound_ns) == ("holdover", bound_ns)

    def test_it_counts_from_when_the_clock_was_last_heard_locked(self):
        watch = Watch(fed_by=["gm"], holdover_ppb=10)
        watch.poll(LOCKED, gm=FIX)
        watch.poll(LOCKED, 99)
        assert watch.poll(LOCKED, gm=NO_FIX).bound_ns == 40 + 1000

    def test_a_clock_first_met_in_holdover_has_no_bound(self):
        watch = Watch(fed_by=["gm"], holdover_ppb=10)
        watch.poll(LOCKED)
        verdict = watch.poll(LOCKED, gm=NO_FIX)
        assert (*gist(verdict), verdict.bound_ns) == ("unknown", LIMIT_NS, None)

    def test_a_station_in_holdover_has_let_go_of_its_clock(self):
        watch = Watch(fed_by=["gm"], holdover_ppb=1)
        watch.poll(LOCKED, gm=FIX)
        assert watch.poll(HOLDOVER, gm=ADRIFT).verdict == "within"

    def test_a_silent_clock_is_an_alarm_but_no_evidence(self):
        watch = Watch(fed_by=["gm"])
        watch.poll(LOCKED, gm=FIX)
        assert watch.poll(LOCKED, 100).verdict == "within"
        assert list(watch.alarms) == ["clock_unreachable"]

    def test_a_silent_clock_stops_proving(self):
        watch = Watch(fed_by=["gm"])
        watch.poll(MUTE, gm=measuring(0))
        assert watch.poll(MUTE, 6).verdict == "unknown"

    def test_a_silent_clock_has_not_taken_back_its_bad_news(self):
        watch = Watch(fed_by=["gm"], has_driver=False)
        watch.poll(gm=ADRIFT)
        assert gist(watch.poll(times=100)) == ("unknown", None)
        assert gist(watch.poll(times=11, gm=FIX)) == ("within", LIMIT_NS)


READINGS = st.sampled_from([None, MUTE, HOLDOVER, FREE_RUN, LOCKED]) | st.builds(
    locked, st.integers(-6000, 6000)
)
SAMPLES = st.sampled_from([None, FIX, NO_FIX, ADRIFT]) | st.builds(measuring, st.integers(0, 4000))


@given(
    st.lists(st.tuples(READINGS, SAMPLES, st.integers(1, 15)), min_size=1, max_size=12),
    st.sampled_from([None, 5, 300]),
)
def test_whatever_happens_the_timeline_covers_the_bound_and_health_returns(script, ppb):
    watch = Watch(fed_by=["gm"], holdover_ppb=ppb, uncertainty_ns=100, grace_s=12)
    for reading, sample, times in script:
        verdict = watch.poll(reading, times, **({"gm": sample} if sample else {}))
        if reading is FREE_RUN or (reading is LOCKED and sample is ADRIFT):
            assert gist(verdict) == ("outside", None)
    for verdict in watch.verdicts:
        if verdict.timeline_bound_ns is not None:
            assert verdict.timeline_bound_ns >= max(LIMIT_NS, verdict.bound_ns or 0)
        if verdict.verdict == "within":
            assert verdict.bound_ns <= verdict.timeline_bound_ns == LIMIT_NS
    assert gist(watch.poll(LOCKED, 11, gm=FIX)) == ("within", LIMIT_NS)
