import html
import re
import string

import pytest
from playwright.sync_api import sync_playwright

from framewarden.exchange.clock import read_clocks
from framewarden.exchange.protocol import SiteProtocol
from framewarden.files.site import load_site
from framewarden.planning.wording import phrases
from tests.support.areas import position, square, write_land
from tests.support.machine import EXAMPLES, require_program
from tests.support.peers import declaration, message, save
from tests.support.sites import farm_data, town, town_data, write_site

AWKWARD = "<img src=x onerror=alert(1)>{{7*7}}{0}"


@pytest.fixture
def report(cli, tmp_path):
    def run(site, *options):
        outcome = cli("report", site, "-o", tmp_path / "r.html", *options)
        assert outcome.status in (0, 1), outcome.err
        page = (tmp_path / "r.html").read_text(encoding="utf-8")
        text = html.unescape(re.sub(r"<[^>]*>", " ", page))
        return outcome.status, " ".join(text.split())

    return run


def test_the_figures_are_the_engines(cli, report):
    status, text = report(EXAMPLES / "numata-nr.yaml")
    checked = cli("check", EXAMPLES / "numata-nr.yaml", "--json").json
    row = " ".join(f"{path['du_db']:.1f}".replace("-", "−") for path in checked["paths"])
    assert status == 1
    assert f"DU (dB) {row}" in text
    assert "The downlink of farm hits the uplink of town in subframes 3, 4, 8, 9" in text
    assert "The downlink of town misses the uplink of farm" in text
    assert "The path farm → town handsets sets this" in text
    assert "Coverage area −85.0 dBm 965 m" in text


def test_a_site_with_no_fault_and_the_default_file_name(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = cli("report", EXAMPLES / "numata-adjacent.yaml", "--json")
    assert (outcome.status, outcome.json["stations"]) == (0, [{"id": "farm", "fine": True}])
    assert [path.name for path in tmp_path.iterdir()] == ["numata-adjacent-report.html"]


def test_a_report_for_one_neighbour_names_no_other_but_keeps_their_cap(report, tmp_path):
    far = town_data(id="far", operator="far-net", position=position(-40_000, 0))
    driver = {"profile": "reference-snmp", "target": "snmp://127.0.0.1:1161", "community": "hush"}
    site = write_site(
        tmp_path / "s.yaml",
        stations=[farm_data(driver=driver)],
        neighbours=[town_data(), far],
        agreements=[{"operators": ["farm-net", "town-net"], "reference": "private"}],
    )
    status, text = report(site, "--neighbour", "far-net")
    assert status == 1
    assert re.search(r"at most 1[34]\.\d dBm .* A neighbour outside this report", text)
    assert not re.search(r"\btown|\bprivate\b|\bhush\b|snmp:", text)


def test_a_wrong_frame_and_a_broken_licence_are_violations(report, tmp_path):
    station = farm_data(frame={"offset_ts": 0}, carrier={"power_dbm": 50})
    status, text = report(write_site(tmp_path / "s.yaml", stations=[station], neighbours=[]))
    assert status == 1
    assert "no interference has been assessed" in text
    assert "the frame offset is 0 Ts" in text and "Licence limit: power 50 dBm" in text


def summary(text):
    return text.partition(" Summary ")[2].partition(" Stations ")[0]


def test_the_summary_shows_a_short_path_that_is_no_violation(cli, report):
    site = EXAMPLES / "numata-adjacent.yaml"
    status, text = report(site)
    paths = cli("check", site, "--json").json["paths"]
    short = [path for path in paths if path["du_db"] < path["target_db"]]
    assert status == 0 and short and "some paths fall short" in summary(text)
    assert summary(text).count("short: for information") == len(short)
    assert all(f"{path['du_db']:.1f}".replace("-", "−") in summary(text) for path in short)


def test_a_failure_opens_with_what_fails(report, tmp_path):
    quiet = farm_data(carrier={"power_dbm": 10})
    far = town_data(id="far", operator="far-net", position=position(-40_000, 0))
    site = write_site(tmp_path / "s.yaml", stations=[quiet], neighbours=[town_data(), far])
    status, text = report(site)
    assert (
        status == 1 and "not met town → farm handsets: DU" in text and "may be" not in summary(text)
    )
    status, text = report(site, "--neighbour", "far")
    assert status == 1 and "not met, with neighbours outside this report: 1" in summary(text)


def test_a_regulator_gets_dms_a_datum_and_terms_and_no_options(report, tmp_path):
    sites = [{"name": "home", "position": farm_data()["position"]}]
    keys = {"stations": [farm_data(agreed_sites=sites)], "propagation": {"extra_loss_db": -3}}
    text = report(write_site(tmp_path / "s.yaml", **keys), "--lang", "ja")[1]
    text = text.partition("検討結果の概要")[2]
    assert "北緯43度48分17.78秒 東経141度53分56.15秒" in text and "世界測地系（WGS 84）" in text
    assert "所要改善量が正でも適合となる経路があります" in text and " 用語 DU 比 " in text
    assert "K = -3 dB" in text and not re.search(r"--[a-z]|[a-z]_[a-z]", text)


def test_a_cap_that_rests_on_k1_says_so(report, tmp_path):
    station = farm_data(corrections={"k1": {"building_density_percent": 10}})
    text = report(write_site(tmp_path / "s.yaml", stations=[station]))[1]
    assert "at most 37.1 dBm" in text and "Without it the power must be at most 13.9 dBm" in text


def test_a_station_away_from_its_agreed_sites_fails_as_in_check(cli, report, tmp_path):
    station = farm_data(agreed_sites=[{"name": "east", "position": {"lat": 43.8, "lon": 141.91}}])
    site = write_site(tmp_path / "s.yaml", stations=[station], neighbours=[])
    (violation,) = cli("check", site, "--json").json["stations"][0]["violations"]
    status, text = report(site)
    assert status == 1 and f"Agreed sites: {violation.removeprefix('farm: ')}" in text


def test_a_rulebook_with_no_area_method(cli, report, tmp_path):
    rulebook = (EXAMPLES.parent / "policies" / "jp-bwa-2.5ghz.yaml").read_text(encoding="utf-8")
    (tmp_path / "own.yaml").write_text(rulebook.partition("\nareas:")[0], encoding="utf-8")
    site = write_site(tmp_path / "s.yaml", rulebook="own.yaml")
    assert "this report has no maps" in report(site)[1]
    assert "has no method for licensing areas" in cli("area", site).err


def test_both_languages_take_the_same_values():
    def fields(text):
        return {name.split(".")[0] for _, name, _, _ in string.Formatter().parse(text) if name}

    for key, translations in phrases().items():
        assert set(translations) == {"en", "ja"}, key
        assert fields(translations["en"]) == fields(translations["ja"]), key


def test_in_a_browser_it_needs_no_other_file_fits_the_paper_and_names_stay_text(report, tmp_path):
    chromium = require_program("chromium")
    receiver = {
        **{key: town_data()[key] for key in ("operator", "antenna")},
        **{"id": "dish", "kind": "fixed-receiver", "position": position(0, 1500)},
        **{"carrier": {"centre_mhz": 2600, "bandwidth_mhz": 5}, "permitted_dbm_per_mhz": -120},
    }
    wimax = town_data(id=AWKWARD, operator="W" * 64, frame={"technology": "wimax"})
    land = write_land(tmp_path / "land.json", square(31))
    site = write_site(tmp_path / "s.yaml", neighbours=[wimax, receiver])
    report(site, "--lang", "ja", "--land", land)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 673, "height": 1000})  # A4 less its margins
        asked = []
        page.on("request", lambda request: asked.append(request.url))
        page.emulate_media(media="print")
        page.goto((tmp_path / "r.html").as_uri())
        assert [url for url in asked if not url.startswith("data:")] == [page.url]
        assert page.evaluate("[...document.images].map(i => i.naturalWidth > 1000)") == [True] * 3
        assert page.evaluate("document.documentElement.scrollWidth") <= 673
        assert f"farm と {AWKWARD} の干渉検討" in page.locator("h2").all_inner_texts()
        assert page.locator("svg rect.hit").count() > 2
        browser.close()


def test_neighbours_that_the_daemon_heard_count_and_a_lost_store_is_told(cli, report, tmp_path):
    mqtt = {"url": "mqtt://127.0.0.1:1883", "area": "numata", "trust": "broker"}
    site = write_site(tmp_path / "s.yaml", neighbours=[], mqtt=mqtt)
    peer, now = SiteProtocol(load_site(site), {}, read_clocks()), read_clocks()
    peer.receive(*message(1, declaration(town()), sent=now), retained=False, now=now)
    path = save(load_site(site), peer.unsaved(now))
    status, text = report(site)
    assert status == 1 and "farm → town handsets sets this" in text
    assert cli("area", site, "--json").json["stations"][0]["neighbours"][0]["id"] == "town"
    path.write_bytes(b"damaged" * 1000)
    assert "heard over MQTT may be missing" in cli("area", site).out
