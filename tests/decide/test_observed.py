from framewarden.decide.observed import observe
from framewarden.model.reading import Reading
from tests.support.sites import farm

NR = {"technology": "nr", "scs_khz": 30, "slots": "DDDSUUDDDD", "special_slot": [6, 4, 4]}


def test_the_site_file_fills_gaps_and_only_readings_count_as_measured():
    seen = observe(farm(), Reading(power_dbm=30, frame={"config": 1}), reachable=True)
    assert seen.station == farm(frame={"config": 1})
    assert (seen.power_dbm, seen.station.carrier.power_dbm) == (30, 40)
    assert set(seen.measured) == {"frame.config", "power_dbm"}


def test_a_lost_link_is_full_power_never_rf_off():
    last = Reading(power_dbm=10, rf_on=False, frame={"offset_ts": 0})
    seen = observe(farm(), last, reachable=False)
    assert (seen.power_dbm, seen.rf_on, seen.measured) == (40, True, ())
    assert seen.station.frame.offset_ts == 0


def test_what_a_file_says_is_declared_not_measured():
    seen = observe(farm(), Reading(rf_on=False, frame={"config": 1}, live=False), reachable=True)
    assert (seen.station.frame.config, seen.rf_on, seen.measured) == (1, True, ())


def test_a_control_socket_does_not_make_the_files_values_measured():
    reading = Reading(centre_mhz=2585, frame={"config": 1}, from_file=("frame",))
    assert observe(farm(), reading, reachable=True).measured == ("carrier.centre_mhz",)


def test_another_technology_keeps_only_the_written_offset():
    seen = observe(farm(), Reading(frame=NR), reachable=True)
    assert seen.station == farm(frame=NR | {"offset_ts": 59872})


def test_a_frame_that_makes_no_sense_is_unsynchronised():
    seen = observe(farm(), Reading(frame={"config": 9}), reachable=True)
    assert seen.station.frame.technology == "other"
    assert "config" in seen.problems[0]


def test_a_channel_that_makes_no_sense_is_reported_and_not_used():
    seen = observe(farm(), Reading(centre_mhz=0), reachable=True)
    assert seen.station == farm()
    assert "centre_mhz" in seen.problems[0]
