"""From bare gateways to signed enforcement: `init`, cards, `mode`, rotation and revocation."""

import codecs
import io
import json
import re
import shlex
import shutil
import sys
from contextlib import ExitStack, chdir
from pathlib import Path

import pytest

from framewarden.files.site import load_site
from tests.support.daemon import Daemon
from tests.support.machine import EXAMPLES, ROOT, free_port, port_is_open, running, wait_until
from tests.support.peers import pem, signer
from tests.support.release import FIRST, release
from tests.support.sites import farm_data, town_data, write_site
from tests.support.snmpd import snmpd

MQTT = {"url": "mqtt://127.0.0.1:1", "area": "numata"}


def manuals_commands():
    page = (ROOT / "docs" / "commissioning.md").read_text()
    return re.search(r"(?s)```sh\n(.*?)```", page)[1].replace("\\\n", "").splitlines()


def test_two_operators_reach_signed_enforcement_in_the_manuals_eight_commands(
    cli, tmp_path, broker, station, monkeypatch
):
    """`pipx install` is counted and not run, and a copy stands in for `scp`."""
    commands = manuals_commands()
    assert len(commands) == 8 and not re.search("[;|]|&&", "".join(commands))
    ports, said = {"farm": free_port(), "town": free_port()}, {}
    with ExitStack() as stack:
        stations = {"farm": station, "town": stack.enter_context(snmpd())}
        stations["town"].set(10, 43_806_810)
        stations["town"].set(11, 141_933_190)
        for command in commands[1:]:
            for name, other in (("farm", "town"), ("town", "farm")):
                (tmp_path / name).mkdir(exist_ok=True)
                stack.enter_context(chdir(tmp_path / name))
                line = re.sub("farm|town", lambda m: name if m[0] == "farm" else other, command)  # noqa: B023
                line = line.replace("snmp://127.0.0.1:1161", stations[name].target)
                program, *words = shlex.split(line.replace("mqtt://127.0.0.1:1883", broker.url))
                if program == "scp":
                    shutil.copy(words[0], tmp_path / other)
                elif words[0] == "run":
                    daemon = [sys.executable, "-m", "framewarden", *words[:-1]]
                    stack.enter_context(running(daemon, tmp_path / name / "log"))
                    wait_until(lambda: port_is_open(ports[name]), "the daemon", 90)  # noqa: B023
                else:
                    if words[0] == "init":  # two gateways share this machine
                        words += ["--with", f"http.listen=127.0.0.1:{ports[name]}"]
                    if words[0] == "init" and name == "town":
                        words += ["--service", "regional", "--height-m", "15"]
                        words += ["--azimuth-deg", "265"]
                    monkeypatch.setattr("sys.stdin", io.StringIO("y\n"))
                    outcome = said[name, words[0]] = cli(*words)
                    assert outcome.status == 0, outcome

        def heard(name):
            return cli("neighbours", tmp_path / name / "site.yaml", "--json").json["neighbours"]

        for name, other in (("farm", "town"), ("town", "farm")):
            read_aloud = re.search(r"telephone: (.*)", said[other, "init"].out)[1]
            assert f"Fingerprint: {read_aloud}" in said[name, "trust"].err
            assert "The running daemon has taken it" in said[name, "mode"].out
            (neighbour,) = wait_until(lambda: heard(name), "the neighbour")  # noqa: B023
            assert neighbour["signer"] == read_aloud.replace(" ", "")[:16]
        station.set(5, 0)  # the farm's frame offset
        wait_until(lambda: station.get(6) < 400, "the farm is cut")
    text = (tmp_path / "farm" / "site.yaml").read_text()
    assert re.search(r"(?m)^mode: enforce +# observe never writes", text)


def test_a_rotation_needs_no_edit_elsewhere_and_a_revocation_ends_it(cli, tmp_path, broker):
    def signer_heard():
        rows = json.loads(farm.request("/api/v1/neighbours")[1])["neighbours"]
        return rows and rows[0]["signer"]

    def keygen(who, *more):
        return cli("keygen", who.folder / "signing.key", *more, "--json").json

    def trust(who, made):
        outcome = cli("trust", who.site_file, made["card"], "--fingerprint", made["fingerprint"])
        assert outcome.status == 0, outcome

    def relocate(*words, at):
        outcome = cli("relocate", words[0], at.site_file, *words[1:])
        assert outcome.status in (0, 1), outcome
        return outcome

    keys = {"mqtt": MQTT | {"url": broker.url, "heartbeat_s": 1}, "neighbours": []}
    farm = Daemon(tmp_path / "farm", stations=[farm_data()], **keys)
    town = Daemon(tmp_path / "town", stations=[town_data()], **keys)
    ours = keygen(farm, "--operator", "farm-net")
    first = keygen(town, "--operator", "town-net", "--service", "regional")
    trust(town, ours)
    written = farm.site_file.read_bytes()
    with farm, town:
        trust(farm, first)
        wait_until(lambda: signer_heard() == first["key_id"], "the first key")
        wait_until(lambda: farm.events("neighbour"), "it is on the disk, where commands look")
        relocate("propose", "field", "--lat", "43.8", "--lon", "141.9", at=farm)
        town.await_alarm("proposal_waiting")
        digest = relocate("review", "--json", at=town).json["proposals"][0]["digest"]
        relocate("accept", digest, "--anyway", at=town)
        wait_until(lambda: "good signature" in relocate("verify", at=farm).out, "the agreement")

        second = keygen(town, "--rotate")
        assert json.loads(Path(second["card"]).read_text())["services"] == ["regional"]
        town.reload()
        wait_until(lambda: signer_heard() == second["key_id"], "the second key")
        farm.reload()
        verified = relocate("verify", at=farm)
        assert verified.status == 0 and f"key {first['key_id']}, since retired" in verified.out
        listed = cli("trust", farm.site_file, "--json").json["keys"]
        assert [key["standing"] for key in listed] == ["retired", "current", "current"]

        assert cli("trust", farm.site_file, "--revoke", first["fingerprint"]).status == 0
        wait_until(lambda: farm.metric("mqtt_dropped_total", reason="retired_key"), "a drop")
        assert signer_heard() == second["key_id"]  # still protected
        assert "was revoked" in relocate("verify", at=farm).out
        farm.await_alarm("neighbour_stale")
        trust(farm, second)
        farm.await_clear("neighbour_stale")
        assert cli("backup", farm.site_file, tmp_path / "all.zip").status == 0
    assert farm.site_file.read_bytes() == written
    assert cli("restore", tmp_path / "new" / "site.yaml", tmp_path / "all.zip").status == 0
    before, after = (cli("trust", tmp_path / each / "site.yaml").out for each in ("farm", "new"))
    assert before == after and "revoked" in after and "(our own)" in after


def test_the_first_release_hears_a_rotated_key_once_pinned_and_a_twin_is_warned(
    cli, tmp_path, broker
):
    key = tmp_path / "signing.key"
    key.write_text(pem("town-net"))
    rotated = cli("keygen", key, "--rotate", "--json").json["public_key"]
    mqtt = MQTT | {"url": broker.url}
    pins = {"operators": {"town-net": {"keys": [signer("town-net").public_key, rotated]}}}
    farm, town, twin = (
        Daemon(tmp_path / station["id"], stations=[station], neighbours=[], mqtt=mqtt | more)
        for station, more in (
            (farm_data(), pins | {"signing_key": pem("farm-net")}),
            (town_data(), {"signing_key": {"file": str(key)}}),
            (town_data(id="twin"), {"signing_key": pem("town-net")}),
        )
    )
    with town, twin, ExitStack() as stack:
        stack.callback(farm.stop)
        farm.start(env=release(FIRST, tmp_path / "first"))
        wait_until(lambda: farm.status()["neighbour_count"] == 2, "both are heard")
        assert "it was stolen" in twin.await_alarm("key_replaced")
        assert "key_replaced" not in town.alarms()


@pytest.fixture
def joined(cli, tmp_path):
    """A site file with its key, and the town's card."""
    cli("keygen", tmp_path / "signing.key", "--operator", "farm-net")
    made = cli("keygen", tmp_path / "k", "--operator", "町/net", "--service", "regional", "--json")
    return write_site(tmp_path / "site.yaml", mqtt=MQTT), made.json


def test_a_card_is_added_only_when_it_is_whole_and_confirmed(cli, tmp_path, joined, monkeypatch):
    site, made = joined
    text, right = (tmp_path / "町_net.card").read_text(), ("--fingerprint", made["fingerprint"])
    for content, problem in (
        (text.replace("regional", "national"), "was changed"),
        (text.replace('"version": 1', '"version": 3'), "newer framewarden"),
        (text[:50], "not a card"),
        ((tmp_path / "k").read_text(), "private key"),
        ((tmp_path / "farm-net.card").read_text(), "your own card"),
    ):
        (tmp_path / "sent").write_text(content)
        assert problem in cli("trust", site, tmp_path / "sent", *right).err
    assert cli("trust", site, made["card"], "--fingerprint", made["key_id"]).status == 2
    for answer in ("", "n\n"):
        monkeypatch.setattr("sys.stdin", io.StringIO(answer))
        assert cli("trust", site, made["card"]).status == 2
    assert cli("trust", site, "--revoke", made["key_id"]).status == 2
    assert load_site(site).mqtt.operators == {}
    (tmp_path / "sent").write_text(text.replace("\n", "\r\n"), encoding="utf-16")
    assert "No daemon" in cli("trust", site, tmp_path / "sent", *right).out
    assert load_site(site).mqtt.operators["町/net"].services == ("regional",)
    write_site(site, mqtt=MQTT | {"operators": {"町/net": {"services": "self-operated"}}})
    pinned = load_site(site).mqtt.operators["町/net"]
    assert (pinned.keys, pinned.services) == ((made["public_key"],), ("self-operated",))
    assert cli("trust", site, "--revoke", made["key_id"].upper()).status == 0
    assert "revoked here" in cli("trust", site, made["card"], *right).err


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp932", "utf-16"])
@pytest.mark.parametrize("line", ["mode: 'observe'  # 監視 observe\n", ""])
def test_mode_changes_one_word_of_the_users_file(cli, tmp_path, encoding, line):
    example = (EXAMPLES / "numata-sync.yaml").read_text()
    text = f"# 沼田の設定です mode: observe\n{line}{example}http: {{listen: '127.0.0.1:1'}}\n"
    (path := tmp_path / "real.yaml").write_text(text, encoding=encoding, newline="\r\n")
    path.chmod(0o640)
    (tmp_path / "site.yaml").symlink_to(path)
    assert cli("mode", tmp_path / "site.yaml", "enforce", "--json").json["mode"] == "enforce"
    expected = text.replace("'observe'", "'enforce'") if line else text + "mode: enforce\n"
    assert codecs.decode(path.read_bytes(), encoding) == expected.replace("\n", "\r\n")
    assert path.stat().st_mode & 0o777 == 0o640


def test_init_takes_an_nr_cell_from_its_file_and_says_what_is_still_an_example(cli, tmp_path):
    shutil.copy(EXAMPLES / "ocudu-gnb.yml", tmp_path)
    probe = "--profile", "ocudu", "--target", "ocudu-gnb.yml"
    given = "--id", "007", "--operator", "no: #1", "--with", "antenna.tilt_deg=3"
    outcome = cli("init", tmp_path / "site.yaml", *probe, *given)
    with chdir(tmp_path):
        read = cli("probe", *probe, "--json").json
    (station,) = load_site(tmp_path / "site.yaml").stations
    assert (station.key, station.antenna.tilt_deg) == (("no: #1", "007"), 3)
    assert (station.carrier.centre_mhz, station.frame.slots) == (
        read["centre_mhz"],
        read["frame"]["slots"],
    )
    assert re.search("Still an example.*antenna.height_m", outcome.out)
    assert "# mechanical; positive is downwards" in (tmp_path / "site.yaml").read_text()


@pytest.mark.parametrize(
    ("options", "problem"),
    [
        ("--broker mqtt://127.0.0.1:1 --area a --id farm", "add --operator, --service, --position"),
        ("--beamwidth-deg 70", "--azimuth-deg: missing"),
        ("--height-m -3", "antenna.height_m: expected a number greater than 0"),
        ("--position 141,43", "are lat and lon swapped"),
        ("--with enviroment=open", "did you mean 'environment'"),
        ("--with antenna=3", "not both"),
        (
            "--profile reference-snmp --target snmp://127.0.0.1:{port} --set timeout_s=0.1",
            "nothing is",
        ),
    ],
)
def test_init_writes_nothing_that_is_wrong(cli, tmp_path, options, problem):
    outcome = cli("init", tmp_path / "site.yaml", *options.format(port=free_port()).split())
    assert outcome.status == 2 and problem in outcome.err
    assert list(tmp_path.iterdir()) == []
