"""keygen, withdraw, and the `mqtt` block as people write it."""

import asyncio

import pytest
import yaml

from framewarden.files.site import load_site
from framewarden.model.errors import InputError
from tests.support.peers import eventually, exchange_of, pem, signer, started
from tests.support.sites import farm_data, town_data, write_site

KEY = signer("town-net").public_key


def site_file(folder, station, **mqtt):
    mqtt = {"url": "mqtt://127.0.0.1:1", "area": "numata"} | mqtt
    name = station["id"]
    return write_site(
        folder / f"{name}.yaml", stations=[station], neighbours=[], mqtt=mqtt, state_dir=name
    )


def test_keygen_never_overwrites_and_keeps_the_key_private(cli, tmp_path):
    path = tmp_path / "signing.key"
    first = cli("keygen", path, "--json").json
    private = path.read_text()
    assert path.stat().st_mode & 0o777 == 0o600
    again = cli("keygen", path)
    assert (again.status, path.read_text()) == (2, private)
    assert "--show" in again.err
    shown = cli("keygen", path, "--show").out
    assert first["public_key"] in shown
    assert private.split("\n")[1] not in shown
    (tmp_path / "link").symlink_to(tmp_path / "elsewhere")
    (tmp_path / "text").write_text("no key")
    for bad in (["link"], ["absent/key"], ["text", "--show"], ["absent", "--show"]):
        assert cli("keygen", tmp_path / bad[0], *bad[1:]).status == 2


async def test_what_keygen_prints_works_when_pasted(cli, tmp_path, broker):
    def blocks(operator, service):
        out = cli("keygen", tmp_path / service, "--operator", operator, "--service", service).out
        return [yaml.safe_load(block)["mqtt"] for block in out.split("\n\n")[1:]]

    ours, theirs = blocks("farm-net", "self-operated"), blocks("町: no", "regional")
    farm_file = site_file(tmp_path, farm_data(), url=broker.url, **ours[0], **theirs[1])
    town = town_data(operator="町: no")
    town_file = site_file(tmp_path, town, url=broker.url, **theirs[0], **ours[1])
    async with started(load_site(farm_file)) as farm, started(load_site(town_file)) as neighbour:
        await eventually(lambda: farm.neighbours() and neighbour.neighbours(), "both are heard")
        assert farm.alarms() == []


async def test_withdraw(cli, tmp_path, broker, sites):
    def run(*arguments):
        return asyncio.to_thread(cli, "withdraw", path, *arguments)

    path = site_file(tmp_path, town_data(), url=broker.url, signing_key=pem("town-net"))
    async with started(sites(broker.url)[0]) as farm:
        async with started(load_site(path)):
            await eventually(farm.neighbours, "heard")
            refused = await run("town")
            assert refused.status == 2 and "declaring 'town' now" in refused.err
        assert "did you mean 'town'" in (await run("twon")).err
        assert (await run("a\nb")).status == 2
        assert farm.neighbours()
        assert (await run("town", "--json")).json["withdrawn"]["id"] == "town"
        await eventually(lambda: not farm.neighbours(), "withdrawn")
        async with started(load_site(path)):
            await eventually(farm.neighbours, "declared again")
        write_site(path, **yaml.safe_load(path.read_text()) | {"stations": [town_data(id="new")]})
        assert (await run("town")).status == 0
        await eventually(lambda: not farm.neighbours(), "withdrawn after it left the file")
    broker.stop()
    failed = await run("new")
    assert failed.status == 2 and "not withdrawn" in failed.err


@pytest.mark.parametrize(
    ("mqtt", "expected"),
    [
        ({"url": "mqtt://me:hunter2@localhost"}, r"yaml:\d+: mqtt.url: .*username and password"),
        ({"url": "localhost:1883"}, "mqtt.url: expected mqtt://HOST:PORT"),
        ({"url": "mqtt://localhost:99999"}, "port from 1 to 65535"),
        ({"tls": {}}, "mqtt.url: expected mqtts://"),
        ({"password": "hunter2"}, "mqtt.username: missing"),
        ({}, "mqtt.signing_key: missing; run `framewarden keygen`"),
        ({"signing_key": "hunter2"}, r"yaml:\d+: mqtt.signing_key: expected {file: PATH}"),
        ({"signing_key": {"file": "absent"}}, "absent: cannot be read"),
        (
            {"operators": {"a": {"keys": ["hunter2"]}}},
            r"operators.a.keys\[0\]: expected a public key",
        ),
        ({"operators": {"a": {}}}, "operators.a.keys: missing"),
        ({"operators": {"a": {"keys": KEY}, "b": {"keys": KEY}}}, "already pinned to 'a'"),
        ({"trust": "broker", "operators": {"a": {"services": "regonal"}}}, "mean 'regional'"),
    ],
)
def test_a_bad_block_gets_one_message_and_shows_no_secret(tmp_path, mqtt, expected):
    with pytest.raises(InputError, match=expected) as error:
        exchange_of(load_site(site_file(tmp_path, farm_data(), **mqtt)), {})
    assert "hunter2" not in str(error.value)
