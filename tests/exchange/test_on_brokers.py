"""The exchange against Mosquitto, and the demo's amqtt."""

import asyncio
import json
import logging
import shutil
import socket
import time

import pytest
from amqtt.broker import Broker

from framewarden.core.offline import SavedState
from framewarden.exchange.broker import connection as link
from framewarden.exchange.broker.diagnosis import check_broker
from framewarden.exchange.clock import read_clocks
from framewarden.exchange.wire import outbox
from framewarden.exchange.wire.messages import Publication
from framewarden.files.site import load_site
from framewarden.model.alarm import Alarm
from tests.support.machine import EXAMPLES, free_port
from tests.support.mosquitto import mosquitto
from tests.support.peers import (
    FARM,
    START,
    TOWN,
    bystander,
    declaration,
    eventually,
    farm_site,
    keyed_site,
    message,
    recalled,
    started,
    town_site,
)
from tests.support.sites import farm_data, site, town, town_data

TOPIC = "framewarden/v1/numata/town-net/declaration/town"


def powers(exchange):
    return [neighbour.power_dbm for neighbour in exchange.neighbours()]


def alarm_names(exchange):
    return [alarm.name for alarm in exchange.alarms()]


@pytest.fixture(params=["mosquitto", "amqtt"])
async def any_broker_url(request, tmp_path):
    if request.param == "mosquitto":
        with mosquitto(tmp_path) as running:
            yield running.url
        return
    address = f"127.0.0.1:{free_port()}"
    plugins = {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}}
    embedded = Broker(
        {"listeners": {"default": {"type": "tcp", "bind": address}}, "plugins": plugins}
    )
    await embedded.start()
    yield f"mqtt://{address}"
    await embedded.shutdown()


async def test_the_live_example_hears_the_town(any_broker_url, tmp_path):
    text = (EXAMPLES / "live.yaml").read_text().replace("mqtt://127.0.0.1:1883", any_broker_url)
    (tmp_path / "live.yaml").write_text(text)
    live, changes = load_site(tmp_path / "live.yaml"), []
    mqtt = {"url": any_broker_url, "area": "numata", "trust": "broker"}
    theirs = site(stations=[town_data()], neighbours=[], mqtt=mqtt, state_dir=tmp_path / "town")
    async with started(theirs) as neighbour:
        async with bystander(theirs.mqtt, TOPIC) as watcher:
            await eventually(lambda: TOPIC in watcher.heard, "the declaration is retained")
        async with started(live, lambda: changes.append(powers(farm))) as farm:
            await eventually(lambda: farm.connected, "connected")
            assert (farm.waited, changes[-1]) == (True, [42])
            await eventually(lambda: powers(neighbour) == [40], "the town hears the farm")
            neighbour.declare(declaration(power_dbm=30))
            await eventually(lambda: changes[-1] == [30], "the change is told")
            assert farm.details(TOWN).online is True
            assert farm.alarms() == []
        await eventually(lambda: neighbour.details(FARM).online is False, "offline")
        assert powers(neighbour) == [40]


async def test_without_an_mqtt_block_there_is_only_the_site_file(tmp_path):
    async with started(site(state_dir=tmp_path / "state")) as exchange:
        assert (exchange.waited, exchange.connected, exchange.alarms()) == (True, False, [])
        assert exchange.neighbours() is exchange.neighbours()
        assert exchange.details(TOWN).source == "site-file"
        assert not exchange.table.remove(TOWN, START)
    assert exchange.store.rows == {}


async def test_no_broker_at_the_start_then_one_that_restarts_empty(tmp_path, sites):
    with mosquitto(tmp_path, start=False) as broker:
        ours, theirs = sites(broker.url)
        async with started(ours) as farm, started(theirs) as neighbour:
            await eventually(lambda: farm.waited, "settled")
            assert alarm_names(farm) == ["broker_unreachable"]
            broker.start()
            await eventually(lambda: powers(farm) == [42], "heard")
            before = farm.neighbours()
            broker.stop()
            await eventually(lambda: not farm.connected, "the loss is noticed")
            assert farm.neighbours() is before
            neighbour.declare(declaration(power_dbm=30))
            broker.start()
            await eventually(lambda: powers(farm) == [30] and farm.connected, "heard again")
            assert farm.alarms() == []


async def test_a_silent_broker_is_noticed_and_changes_no_neighbour(broker, sites):
    ours, theirs = sites(broker.url, keepalive_s=1, heartbeat_s=0.1)
    async with started(ours) as farm, started(theirs):
        before = await eventually(farm.neighbours, "heard")
        broker.freeze()
        expected = {"broker_unreachable", "neighbour_stale"}
        await eventually(lambda: set(alarm_names(farm)) == expected, "both alarms")
        assert farm.neighbours() is before
        broker.thaw()
        await eventually(lambda: not farm.alarms(), "recovery")
        assert farm.neighbours() is before


async def test_a_broker_that_is_silent_from_the_start_holds_up_nothing(broker, sites):
    broker.freeze()
    async with started(sites(broker.url)[0]) as farm:
        await eventually(lambda: farm.waited, "settled")
        assert "does not answer" in farm.alarms()[0].message
    broker.thaw()


async def test_a_broken_connection_leaves_a_signed_will(broker, sites):
    ours, theirs = sites(broker.url)
    online, writers = [], []

    async def relay(reader, writer):
        """A cable that can be cut, once."""
        if writers:
            writer.close()
            return
        far_reader, far_writer = await asyncio.open_connection("127.0.0.1", broker.port)
        writers.extend([writer, far_writer])

        async def copy(source, sink):
            while data := await source.read(4096):
                sink.write(data)

        await asyncio.gather(
            copy(reader, far_writer), copy(far_reader, writer), return_exceptions=True
        )

    async with await asyncio.start_server(relay, "127.0.0.1", 0, family=socket.AF_INET) as cable:
        theirs = sites(f"mqtt://127.0.0.1:{cable.sockets[0].getsockname()[1]}")[1]
        async with started(ours) as farm, started(theirs):
            await eventually(farm.neighbours, "heard")
            online.append(farm.details(TOWN).online)
            for writer in writers:
                writer.close()
            await eventually(lambda: farm.details(TOWN).online is False, "the will")
            assert (online, powers(farm)) == ([True], [42])


async def test_a_neighbour_stays_when_cleared_and_over_our_restart(broker, sites):
    ours, theirs = sites(broker.url)
    async with started(ours) as farm:
        async with started(theirs):
            await eventually(farm.neighbours, "heard")
        async with bystander(ours.mqtt) as other:
            await other.publish(TOPIC, b"", retain=True)
        await eventually(lambda: farm.protocol.dropped["cleared"], "cleared")
        await eventually(lambda: SavedState(ours).table.neighbours(), "readable beside the daemon")
    broker.stop()
    assert powers(recalled(ours)) == [42]


async def test_a_site_that_lost_its_state_and_its_clock_is_heard_again(broker, sites, monkeypatch):
    ours, theirs = sites(broker.url)
    async with started(ours) as farm:
        async with started(theirs):
            await eventually(farm.neighbours, "heard")
        shutil.rmtree(theirs.state_dir)
        async with bystander(ours.mqtt) as other:
            await other.publish(TOPIC, b"", retain=True)
        monkeypatch.setattr(
            "framewarden.exchange.exchange.read_clocks",
            lambda: read_clocks()._replace(unix_ms=1000),
        )
        async with started(theirs, declare=False) as neighbour:
            neighbour.declare(declaration(power_dbm=30))
            await eventually(lambda: powers(farm) == [30], "heard after a reminder")
        assert farm.protocol.dropped["older"]


async def test_a_site_hears_its_own_areas_whatever_the_names(broker, tmp_path):
    def elsewhere(area, name):
        station = town_data(id=name, operator="町/+#")
        mqtt = {"url": broker.url, "area": area}
        return keyed_site(station, [], mqtt=mqtt, state_dir=tmp_path / str(len(name)))

    mqtt = {"url": broker.url, "also_hear": ["沼田/#"]}
    ours = keyed_site(farm_data(), ["町/+#"], mqtt=mqtt, state_dir=tmp_path / "farm")
    async with (
        started(elsewhere("沼田/far", "x")),
        started(elsewhere("沼田/#", "+/")),
        started(elsewhere("numata", "$%2F")),
        bystander(ours.mqtt, "framewarden/v1/+/+/declaration/+") as watcher,
    ):
        await eventually(lambda: len(watcher.heard) == 3, "all are retained")
        async with started(ours) as farm:
            await eventually(lambda: farm.connected, "connected")
            assert {neighbour.key[1] for neighbour in farm.neighbours()} == {"+/", "$%2F"}
            assert not any(farm.protocol.dropped.values())


async def test_more_retained_neighbours_than_a_broker_queues_all_arrive_before_we_settle(
    broker, sites
):
    ours, changes = sites(broker.url)[0], []
    sent = [message(1, declaration(town(id=str(number)))) for number in range(1200)]
    async with bystander(ours.mqtt) as other:
        await other.connection.publish(Publication(*item, retain=True) for item in sent)
    async with started(ours, lambda: changes.append(1)) as farm:
        await eventually(lambda: farm.waited and farm.connected, "settled")
        assert len(farm.neighbours()) == 1200
        assert len(changes) < 100
    assert len(SavedState(ours).table.neighbours()) == 1200


async def test_a_flood_is_logged_once_a_reason_and_yields_to_the_loop(broker, sites, caplog):
    ours = sites(broker.url)[0]
    forged = message(9, declaration(power_dbm=30))[1].replace(b"30.0", b"31.0")
    flood = [Publication(TOPIC, payload, False) for payload in (forged, b"\n\x1b") * 400]
    async with started(ours) as farm, bystander(ours.mqtt) as other:
        await eventually(lambda: farm.connected, "connected")
        sending = asyncio.create_task(
            other.connection.publish([*flood, Publication(*message(1), False)])
        )
        most_in_one_turn = 0
        while not farm.neighbours():
            before = farm.protocol.received
            await asyncio.sleep(0)
            most_in_one_turn = max(most_in_one_turn, farm.protocol.received - before)
        await sending
    assert (farm.protocol.dropped["forged"], farm.protocol.dropped["unsigned"], powers(farm)) == (
        400,
        400,
        [42],
    )
    assert most_in_one_turn <= 5
    assert len([line for line in caplog.messages if line.startswith("dropped")]) == 2


async def test_alarms_are_retained_and_no_secret_is_published_or_logged(broker, sites, caplog):
    caplog.set_level(logging.DEBUG)
    ours = sites(broker.url, username="farm-net", password="hunter2")[0]
    topic = "framewarden/v1/numata/farm-net/alarms/farm"
    async with started(ours) as farm:
        await eventually(lambda: farm.connected, "connected")
        farm.announce(FARM, [Alarm(name="du_below_target", station="farm", message="DU -16 dB")])
    async with bystander(ours.mqtt, "#") as watcher:
        assert json.loads(watcher.heard[topic][0])["body"]["alarms"][0]["message"] == "DU -16 dB"
    everything = repr([watcher.heard, caplog.text, ours, await check_broker(ours)])
    assert "hunter2" not in everything
    assert ours.mqtt.signing_key.get_secret_value().split("\n")[1] not in everything


async def test_documents_wait_for_their_recipient_and_a_faulty_handler_costs_nothing(broker, sites):
    ours, theirs = sites(broker.url)
    body, got = Alarm(name="moving", station="", message=""), []
    async with started(theirs) as neighbour:
        neighbour.send("proposal", "farm-net", "1", body)
        async with started(ours) as farm:
            farm.listen("proposal", Alarm, got.append)
            farm.listen("faulty", Alarm, lambda document: 1 / 0)
            await eventually(lambda: got, "delivered")
            neighbour.send("faulty", "farm-net", "1", body)
            neighbour.send("proposal", "farm-net", "2", body)
            await eventually(lambda: len(got) == 2, "delivered after the fault")
    recalled(ours).listen("proposal", Alarm, got.append)
    assert [(item.ref, item.body) for item in got] == [("1", body), ("2", body)] * 2


async def test_a_broker_that_discards_our_declaration_raises_an_alarm(tmp_path, monkeypatch):
    monkeypatch.setattr(outbox, "_ECHO_WITHIN_S", 0.2)
    port, acl = free_port(), tmp_path / "acl"
    acl.write_text("topic read #\ntopic write framewarden/v1/+/+/status/+\n")
    config = f"listener {port} 127.0.0.1\nallow_anonymous true\nacl_file {acl}"
    with mosquitto(tmp_path, port=port, config=config) as broker:
        ours = farm_site(state_dir=tmp_path, mqtt={"url": broker.url})
        async with started(ours) as farm:
            await eventually(lambda: alarm_names(farm) == ["declaration_not_published"], "alarm")
            grades = {finding.check: finding.grade for finding in await check_broker(ours)}
    assert grades == {"connection": "ok", "publishing": "failed", "neighbours": "ok"}


async def test_the_check_names_a_neighbour_with_the_wrong_key_and_leaves_no_trace(broker, sites):
    ours = sites(broker.url)[0]
    async with bystander(ours.mqtt) as other:
        await other.publish(*message(1, key="new"), retain=True)
        await other.publish(*message(1, declaration(town(id="hill"))), retain=True)
    findings = await check_broker(ours)
    assert [finding.grade for finding in findings] == ["ok", "ok", "ok", "warning"]
    assert findings[2].found == "1 declared in numata"
    assert "town-net" in findings[3].found and "not pinned" in findings[3].found
    async with bystander(ours.mqtt, "#") as watcher:
        assert len(watcher.heard) == 2
    assert not ours.state_dir.exists()


async def test_the_check_tells_faults_apart(broker):
    async def failure(timeout_s=8, **mqtt):
        (finding,) = await check_broker(town_site(mqtt={"url": broker.url} | mqtt), timeout_s)
        assert finding.grade == "failed" and finding.mend
        return finding.found

    assert "keygen" in await failure(signing_key=None)
    broker.freeze()
    assert "does not answer" in await failure(timeout_s=0.3)
    broker.stop()
    assert "refused" in await failure()


async def test_a_burst_that_outlasts_the_timeout_is_not_silence(broker, sites, monkeypatch):
    """As on a slow link or a slow gateway."""
    settings, heard = sites(broker.url)[0].mqtt, []
    async with bystander(settings) as other:
        await other.connection.publish(Publication(f"a/{n}", b"{}", True) for n in range(50))

    def slowly(topic, payload, retained):
        heard.append(topic)
        time.sleep(0.03)

    connection = link.Connection(settings, None, slowly)
    async with connection.opened():
        monkeypatch.setattr(link, "_ANSWER_WITHIN_S", 1)
        await connection.subscribe(["a/+"])
    assert len(heard) == 50
