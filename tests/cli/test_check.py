import pytest

from tests.support.crowds import SYNCHRONOUS, at
from tests.support.machine import EXAMPLES
from tests.support.sites import farm_data, town_data, write_site

FAR = town_data(position=at(85, 20_000))


def test_json_and_exit_status(cli):
    outcome = cli("check", EXAMPLES / "numata-nr.yaml", "--json", "--explain")
    assert (outcome.status, outcome.json["ok"]) == (1, False)
    (station,), paths = outcome.json["stations"], outcome.json["paths"]
    assert (station["id"], round(station["power_cap_dbm"], 1)) == ("farm", 14.0)
    assert station["remedies"][0]["change"] == {"power_dbm": 13.9}
    assert len(paths) == 8 and paths[0]["collision_subframes"] == [3, 4, 8, 9]
    assert paths[0]["lines"][-1]["value"] == paths[0]["du_db"] == paths[0]["du_unsynchronised_db"]


def test_paths_that_are_only_reported_do_not_fail(cli):
    outcome = cli("check", EXAMPLES / "numata-adjacent.yaml")
    assert outcome.status == 0 and "-11.7" in outcome.out and "No violation." in outcome.out


def test_explain_draws_the_frames_and_adds_up_the_budget(cli):
    out = cli("check", EXAMPLES / "numata-semi-sync.yaml", "--explain", "--no-remedies").out
    victim, aggressor, hits = out.split(" ms\n")[-1].splitlines()[:3]
    marked = [index for index, mark in enumerate(hits) if mark == "X"]
    assert {victim[index] for index in marked} == {"U"} and aggressor[marked[4]] == "D"
    assert out.count("= excess") == 8 and "cutting our power will not help" in out
    assert "Remedies" not in out


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"frame": SYNCHRONOUS | {"offset_ts": 59900}}, "frame offset is 59900"),
        ({"frame": SYNCHRONOUS | {"config": 3}}, "the pattern is LTE configuration 3"),
        ({"antenna": {"gain_dbi": 20}}, "above the 17 dBi"),
    ],
)
def test_compliance_and_the_licence_count_with_nobody_hurt(cli, tmp_path, changes, words):
    outcome = cli(
        "check", write_site(tmp_path / "s.yaml", stations=[farm_data(**changes)], neighbours=[])
    )
    assert outcome.status == 1 and words in outcome.out


def test_a_shared_allowance_can_fail_with_every_path_on_target(cli, tmp_path):
    stations = [farm_data(id=name, carrier={"power_dbm": 13}) for name in ("farm", "barn")]
    neighbours = [town_data(carrier={"power_dbm": 20})]
    outcome = cli(
        "check", write_site(tmp_path / "s.yaml", stations=stations, neighbours=neighbours)
    )
    assert outcome.status == 1 and "FAIL" not in outcome.out
    assert "2 stations share" in outcome.out and "cut power to 10.9 dBm" in outcome.out


def test_provisional_rules_and_a_stretched_model_are_said(cli, tmp_path):
    frame = {"technology": "nr", "scs_khz": 30, "slots": "DDDSU", "special_slot": [10, 2, 2]}
    both = {"service": "local", "carrier": {"centre_mhz": 3750}, "frame": frame | {"offset_ts": 0}}
    stations = {"stations": [farm_data(**both)], "neighbours": [FAR | {"service": "local"}]}
    path = write_site(tmp_path / "s.yaml", rulebook="eu-3.5ghz", **stations)
    out, document = cli("check", path).out, cli("check", path, "--json").json
    assert "PROVISIONAL" in out and "3750 MHz is outside" in out
    assert document["provisional"] and document["paths"][0]["provisional"]


def test_many_neighbours_are_shortened_and_names_stay_text(cli, tmp_path):
    neighbours = [FAR | {"id": f"[red]n{n}", "position": at(85, 20_000 + n)} for n in range(12)]
    path = write_site(tmp_path / "s.yaml", neighbours=neighbours)
    assert "2 more neighbours" in cli("check", path).out
    assert "farm -> [red]n11" in cli("check", path, "--all").out
    assert len(cli("check", path, "--json", "--neighbour", "[red]n11").json["paths"]) == 8


def test_an_unknown_neighbour_is_bad_input(cli):
    outcome = cli("check", EXAMPLES / "numata-sync.yaml", "--neighbour", "twon")
    assert outcome.status == 2 and "did you mean 'town'" in outcome.err


def test_the_crowded_example(cli):
    outcome = cli("check", EXAMPLES / "crowded.yaml", "--explain")
    assert outcome.status == 1 and "turn the antenna" in outcome.out
    assert "a fixed receiver" in outcome.out


K1 = {"k1": {"building_density_percent": 10}}


def test_it_warns_where_k1_raises_the_cap(cli, tmp_path):
    path = write_site(tmp_path / "s.yaml", stations=[farm_data(corrections=K1)])
    (station,) = cli("check", path, "--json", "--no-remedies").json["stations"]
    assert station["power_cap_dbm"] == pytest.approx(13.99 + 36 - 12.8, abs=0.01)
    (note,) = station["notes"]
    assert "K1 raises the power cap, which is 13.9 dBm without it" in note
    assert note in cli("check", path, "--no-remedies").out.replace("\n ", "").replace("  ", " ")


def test_k1_of_another_claimant_raises_the_cap_too(cli, tmp_path):
    other = farm_data(id="barn", operator="barn-net", corrections=K1, carrier={"power_dbm": 20})
    other |= {"service": "self-operated", "coverage_radius_m": 1, "position": at(180, 500)}
    neighbours = [town_data(), other]
    agreed = [{"operators": ["farm-net", "barn-net"], "du_target_db": -20}]
    path = write_site(tmp_path / "s.yaml", neighbours=neighbours, agreements=agreed)
    (station,) = cli("check", path, "--json", "--no-remedies").json["stations"]
    assert "K1 raises the power cap" in station["notes"][0]


@pytest.mark.parametrize(
    ("corrections", "neighbour"),
    [(K1, FAR), ({"k3": [{"from_deg": 0, "to_deg": 180, "loss_db": 7}]}, town_data())],
)
def test_no_warning_where_the_cap_does_not_rest_on_k1(cli, tmp_path, corrections, neighbour):
    stations = [farm_data(corrections=corrections)]
    path = write_site(tmp_path / "s.yaml", stations=stations, neighbours=[neighbour])
    assert cli("check", path, "--json", "--no-remedies").json["stations"][0]["notes"] == []


@pytest.mark.parametrize("indoor", [False, True])
def test_handsets_stand_at_the_edge_of_the_licensing_area(cli, tmp_path, indoor):
    station = farm_data(indoor=indoor, coverage_radius_m=None)
    site = write_site(tmp_path / "s.yaml", stations=[station])
    range_m = cli("area", site, "--json").json["stations"][0]["coverage"]["max_range_m"]
    paths = cli("check", site, "--json", "--no-remedies").json["paths"]
    (path,) = (p for p in paths if (p["kind"], p["direction"]) == ("ue-bs", "outgoing"))
    assert path["mast_distance_m"] - path["distance_m"] == pytest.approx(range_m, rel=0.005)
