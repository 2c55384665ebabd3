from framewarden.decide.compliance import Requirements, compliance_alarms
from framewarden.decide.interference.assessor import assess
from tests.support.sites import farm, farm_data, site, town_data

SYNCHRONOUS = {"technology": "lte", "config": 2, "special_subframe": 7}
PAIR = ["farm-net", "town-net"]


def alarms(frame=None, **changes):
    loaded = site(stations=[farm_data(frame=frame or {})], **changes)
    ours, neighbours = loaded.stations_as_written(), loaded.neighbours_as_written()
    interference = assess(loaded.conditions, ours, neighbours).stations["farm"]
    found = compliance_alarms(ours[0].station, loaded.conditions, neighbours, interference)
    return {alarm.name: alarm.message for alarm in found}


def test_the_agreed_frames_comply():
    assert alarms() == alarms({"config": 1}) == {}


def test_a_wrong_offset_says_value_limit_and_who_is_hit():
    (message,) = alarms({"offset_ts": 0}).values()
    assert "0 Ts; expected 59872 Ts (we are 1948.96 us early) by the rulebook, town" in message
    assert "town's uplink" in message


def test_an_offset_that_hurts_nobody_is_still_not_the_agreed_one():
    assert "no uplink is hit" in alarms({"offset_ts": 59873})["frame_offset"]


def test_a_pattern_outside_the_rulebook():
    assert alarms({"config": 0}).keys() == {"frame_pattern"}
    assert alarms({"config": 0, "offset_ts": 1}).keys() == {"frame_pattern", "frame_offset"}


def test_a_neighbour_may_accept_only_the_synchronous_pattern():
    strict = [town_data(policy={"accepted_patterns": [SYNCHRONOUS]})]
    message = alarms({"config": 1}, neighbours=strict)["frame_pattern"]
    assert "configuration 1" in message
    assert "configuration 2 (special subframe 7) by town" in message
    assert "rulebook" not in message


def test_patterns_are_compared_on_the_air_not_by_name():
    nr = {"technology": "nr", "scs_khz": 30, "slots": "DDDDDDDSUU", "special_slot": [6, 4, 4]}
    assert alarms(nr | {"offset_ts": 59872 + 3 * 30720}) == {}
    assert alarms(nr | {"offset_ts": 59872}).keys() == {"frame_offset"}


def test_an_agreement_binds_only_its_two_operators():
    agreements = [{"operators": PAIR, "offset_ts": 0}]
    assert alarms({"offset_ts": 0}, agreements=agreements) == {}
    others = [town_data(), town_data(id="hill", operator="hill-net")]
    message = alarms({"offset_ts": 0}, agreements=agreements, neighbours=others)["frame_offset"]
    assert "by hill;" in message


def test_a_station_that_differs_from_its_site_file_alone():
    requirements = Requirements("farm-net", site().conditions)
    (alarm,) = requirements.alarms(farm(frame={"config": 1}), farm())
    assert (alarm.name, alarm.message.endswith("by the site file")) == ("frame_pattern", True)


def test_the_strictest_tolerance_counts_and_goes_with_its_neighbour():
    loaded = site(neighbours=[town_data(), town_data(id="b", policy={"tolerance_ns": 900})])
    requirements = Requirements("farm-net", loaded.conditions)
    requirements.update(loaded.neighbours_as_written())
    assert requirements.tolerance_ns == 900
    requirements.update(loaded.neighbours_as_written()[:1])
    assert requirements.tolerance_ns == 1500
