"""The demo's story. It stages the causes; every figure that it prints is a daemon's."""

import asyncio
import signal
import tempfile
import textwrap
from contextlib import suppress
from pathlib import Path

from framewarden.decide.interference.paths import floor_dbm
from framewarden.lab.air_scene import caught_over_the_air
from framewarden.lab.stage import Gateway, Json, staged
from framewarden.lab.station import Object, Sync
from framewarden.model.site_agreement import SHORT_DIGEST

_TOWARDS_THE_TOWN_DEG = 85
_WEST_FIELD = 43.8049, 141.8895


async def play(*, stay: bool) -> None:
    story = asyncio.current_task()
    assert story
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, story.cancel)
    print("Starting a broker, two simulated SNMP stations and two real daemons ...", flush=True)
    with suppress(asyncio.CancelledError), tempfile.TemporaryDirectory() as folder:
        async with staged(Path(folder)) as (farm, town):
            await _healthy(farm, town)
            await _turned_antenna(farm)
            await _gnss_outage(farm)
            await _neighbours_outage(farm, town)
            await _move(farm, town)
            await caught_over_the_air(farm, town, _scene, _say)
            if stay:
                print(f"\nStill running at {farm.url}/ and {town.url}/ until Ctrl-C.")
                print(f"Site files and logs are in {folder}.", flush=True)
                await asyncio.Event().wait()
            print("\nThe end. `framewarden demo --stay` keeps it running.")


async def _healthy(farm: Gateway, town: Gateway) -> None:
    await town.until("the town is read", lambda now: _is_alarmed(now, "power_unexplained"))
    await town.order("power/confirm")  # it runs below its licence by choice
    for gateway in (town, farm):
        status = await gateway.until(
            "the daemons hear each other", lambda now: now["neighbour_count"] and not now["alarms"]
        )
        await gateway.order("write-test")
    print(f"Status pages: farm {farm.url}/  town {town.url}/")
    _scene("Healthy. The farm's antenna faces away from the town.")
    _show(status)


async def _turned_antenna(farm: Gateway) -> None:
    antenna = farm.settings["stations"][0]["antenna"]
    away_deg = antenna["azimuth_deg"]
    _scene("The farm turns its antenna towards the town.")
    antenna["azimuth_deg"] = _TOWARDS_THE_TOWN_DEG
    farm.reload()
    await _cut(farm)
    _scene("The antenna is turned back.")
    antenna["azimuth_deg"] = away_deg
    farm.reload()
    await _restored(farm)


async def _gnss_outage(farm: Gateway) -> None:
    _scene("The farm's station loses GNSS and drifts in holdover.")
    farm.station.values[Object.SYNC] = Sync.HOLDOVER
    status = await farm.until("a timing alarm", lambda now: now["alarms"])
    _say("alarm", status["alarms"][0]["message"])
    await _cut(farm)
    _scene("GNSS comes back.")
    farm.station.values[Object.SYNC] = Sync.LOCKED
    await _restored(farm)


async def _neighbours_outage(farm: Gateway, town: Gateway) -> None:
    _scene("Now the town's station loses GNSS. It has priority, but whoever is at fault yields.")
    town.station.values[Object.SYNC] = Sync.FREE_RUN
    status = await town.until("the town cuts itself", lambda now: _is_alarmed(now, "power_cut"))
    _say("town", _latest(status, "decision"))
    status = await farm.until("its alarm", lambda now: _is_alarmed(now, "neighbour_breaks_rules"))
    _say("farm", _last_raised(status, "neighbour_breaks_rules"))
    _show(status)
    town.station.values[Object.SYNC] = Sync.LOCKED
    for gateway in (town, farm):
        await gateway.until("the town recovers", lambda now: not now["alarms"])


async def _move(farm: Gateway, town: Gateway) -> None:
    _scene("The farm's station is carried to the west field, 760 m away, and nobody is told.")
    lat, lon = _WEST_FIELD
    farm.station.move_to(lat, lon)
    proposing = ("propose", "west-field", "--lat", str(lat), "--lon", str(lon))
    # The command takes a moment to start, which the scene can share.
    _, proposed = await asyncio.gather(_off_the_air(farm), farm.relocate(*proposing))
    _scene("The farm proposes the site. The town assesses it for itself, and signs.")
    _say("farm", f"framewarden relocate {proposing[0]} site.yaml {' '.join(proposing[1:])}")
    _say("", "; ".join(map(str.strip, proposed.splitlines())))
    await town.until("a proposal", lambda now: _is_alarmed(now, "proposal_waiting"))
    (offer,) = (await town.get("/api/v1/relocation/offers"))["offers"]
    short = offer["digest"][:SHORT_DIGEST]
    _say("town", f"framewarden relocate accept site.yaml {short}")
    for line in (await town.relocate("accept", short)).splitlines():
        if line.startswith(("Our ", "No objection", "Signed")):
            _say("", line)
    await farm.until("the answer", lambda now: any(e["name"] == "accepted" for e in now["events"]))
    _scene("The farm makes the move by the book.")
    _say("farm", "framewarden relocate start site.yaml west-field")
    await farm.relocate("start", "west-field")
    status = await farm.until("the move ends", lambda now: _move_of(now)["ended"])
    for step in _move_of(status)["steps"]:
        _say("step", f"{step['text']}: {step['found']}")
    _show(status)


async def _off_the_air(farm: Gateway) -> None:
    status = await farm.until("RF goes off", lambda now: _is_alarmed(now, "power_cut"))
    _say("alarm", _last_raised(status, "position_not_agreed"))
    _say("done", _latest(status, "write"))


def _move_of(status: Json) -> Json:
    return dict(status["stations"][0]["relocation"]["move"])


async def _cut(farm: Gateway) -> None:
    status = await farm.until("a cut", lambda now: _is_alarmed(now, "power_cut"))
    _say("alarm", _last_raised(status, "du_below_target"))
    _tell_last_write(status)


async def _restored(farm: Gateway) -> None:
    status = await farm.until("power returns", lambda now: not now["alarms"])
    _tell_last_write(status)


def _is_alarmed(status: Json, name: str) -> bool:
    return any(alarm["name"] == name for alarm in status["alarms"])


def _last_raised(status: Json, name: str) -> str:
    raised = {e["name"]: e["message"] for e in status["events"] if e["kind"] == "alarm"}
    return str(raised[name])


def _latest(status: Json, kind: str) -> str:
    return str({event["kind"]: event["message"] for event in status["events"]}[kind])


def _tell_last_write(status: Json) -> None:
    _say("decided", _latest(status, "decision"))
    _say("done", _latest(status, "write"))
    _show(status)


def _show(status: Json) -> None:
    station = status["stations"][0]
    du_db = {p["kind"]: p["du_db"] for p in station["paths"] if p["direction"] == "outgoing"}
    _say(
        "now",
        f"power {station['power_dbm']:.1f} dBm, cap {floor_dbm(station['power_cap_dbm']):.1f} dBm, "
        f"timing {station['timing']['verdict']}; DU {du_db['bs-bs']:.1f} dB at the town's mast, "
        f"{du_db['bs-ue']:.1f} dB at its handsets",
    )


def _scene(title: str) -> None:
    print(f"\n{title}", flush=True)


def _say(label: str, text: str) -> None:
    lead = f"  {label:<9}"
    print(textwrap.fill(text, 110, initial_indent=lead, subsequent_indent=" " * 11), flush=True)
