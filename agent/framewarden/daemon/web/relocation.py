"""The routes behind `relocate`."""

from collections.abc import Awaitable, Callable
from typing import Any

from aiohttp import web
from pydantic import Field

from framewarden.core import orders
from framewarden.daemon.site_monitor import SiteMonitor
from framewarden.daemon.web.handling import (
    SENDER,
    M,
    body_of,
    json_reply,
    monitor_of,
    new_id,
)
from framewarden.decide.control import events
from framewarden.decide.control.orders import Sender
from framewarden.decide.control.state import StationState
from framewarden.decide.relocation.move import STEPS, TITLES, Move
from framewarden.exchange.clock import read_clocks
from framewarden.model.base import Model, Name
from framewarden.model.relocation import Bearing
from framewarden.model.site import LocalStation
from framewarden.model.site_agreement import Answer, PaperConsent, Proposal, SiteAgreement

Json = dict[str, Any]
Command = Callable[[SiteMonitor, M, Sender], Awaitable[Json]]

routes = web.RouteTableDef()


class _Station(Model):
    station: Name


class _NamedSite(_Station):
    name: Name


class _Record(_NamedSite):
    papers: list[PaperConsent] = Field(min_length=1)


class _Start(_NamedSite):
    height_m: float | None = Field(default=None, gt=0, le=1000)
    azimuth_deg: Bearing | None = None


class _Propose(Model):
    proposal: Proposal
    papers: list[PaperConsent] = Field(default_factory=list)


def relocation_status(state: StationState) -> Json:
    place = state.place
    placement, move = place.placement, place.record.move
    return {
        "site": placement.site.name if placement.site else None,
        "agreed": placement.problem is None,
        "position": (place.record.confirmed or place.settings.written.position).model_dump(),
        "measured": place.measured,
        "source": place.fix.source if place.fix else None,
        "problems": [*filter(None, [placement.problem]), *(each.text for each in place.breaches)],
        "sites": [site.model_dump(mode="json") for site in place.sites],
        "move": move and _move_status(move, state.move_waits_for),
    }


def _move_status(move: Move, waiting_for: str) -> Json:
    steps = []
    for step in STEPS:
        passed, now = move.passed.get(step), step == move.step and not move.ended
        if move.announced or passed or now:
            state = "done" if passed else "now" if now else "next"
            seen = {"at": passed.at, "found": passed.text} if passed else {}
            steps.append({"name": step, "text": TITLES[step], "state": state} | seen)
    return {
        "id": move.id,
        "to": move.site.name,
        "height_m": move.target.height_m,
        "azimuth_deg": move.target.azimuth_deg,
        "announced": move.announced,
        "step": move.step,
        "steps": steps,
        "waiting_for": None if move.ended else waiting_for,
        "ended": move.ended,
    }


def _agreement_status(agreement: SiteAgreement) -> Json:
    return {
        "digest": agreement.digest,
        "state": agreement.state,
        "site": agreement.site.model_dump(mode="json"),
        "sent_to": agreement.sent_to,
        "awaited": agreement.awaited,
        "refusals": agreement.refusals,
    }


def _station_status(monitor: SiteMonitor, name: str) -> Json:
    state = monitor.core.stations[name]
    proposals = [_agreement_status(each) for each in monitor.core.agreements.of(state.station)]
    inhibits = [each.as_json() for each in state.inhibits]
    more = {"proposals": proposals, "inhibits": inhibits, "mode": state.setup.mode}
    return {"id": name, **relocation_status(state), **more}


@routes.get("/api/v1/relocation")
async def _status(request: web.Request) -> web.Response:
    monitor = monitor_of(request)
    return json_reply({"stations": [_station_status(monitor, n) for n in monitor.core.stations]})


@routes.get("/api/v1/relocation/offers")
async def _offers(request: web.Request) -> web.Response:
    negotiator, offers = monitor_of(request).negotiator, []
    for digest, offer in negotiator.offers.items():
        given = negotiator.filed.answered.get(digest)
        offers.append(
            {
                "digest": digest,
                "text": offer.body.text,
                "signed": offer.signer is not None,
                "answer": given and given.answer.model_dump(),
            }
        )
    return json_reply({"offers": offers})


def _command(name: str, model: type[M]) -> Callable[[Command[M]], Command[M]]:
    """It is answered only once the journal has it."""

    def register(command: Command[M]) -> Command[M]:
        @routes.post(f"/api/v1/relocation/{name}")
        async def handle(request: web.Request) -> web.Response:
            asked, monitor = await body_of(request, model), monitor_of(request)
            reply = await command(monitor, asked, request[SENDER])
            await monitor.flush()
            return json_reply(reply)

        return command

    return register


@_command("propose", _Propose)
async def _propose(monitor: SiteMonitor, asked: _Propose, _: Sender) -> Json:
    station = _station(monitor, asked.proposal.station.id)
    agreement = await monitor.negotiator.propose(station, asked.proposal, asked.papers)
    return _agreement_status(agreement)


@_command("record", _Record)
async def _record(monitor: SiteMonitor, asked: _Record, _: Sender) -> Json:
    station = _station(monitor, asked.station)
    return _agreement_status(await monitor.negotiator.record(station, asked.name, asked.papers))


@_command("withdraw", _NamedSite)
async def _withdraw(monitor: SiteMonitor, asked: _NamedSite, _: Sender) -> Json:
    station = _station(monitor, asked.station)
    monitor.negotiator.agreement(station, asked.name)
    orders.check_unused(monitor.core, station.id, asked.name)
    return _agreement_status(await monitor.negotiator.withdraw(station, asked.name))


@_command("answer", Answer)
async def _answer(monitor: SiteMonitor, answer: Answer, _: Sender) -> Json:
    await monitor.negotiator.answer(answer)
    return answer.model_dump() | {"broker_connected": monitor.exchange.connected}


@_command("start", _Start)
async def _start(monitor: SiteMonitor, asked: _Start, sender: Sender) -> Json:
    station, filed = _station(monitor, asked.station), monitor.core.agreements
    site = filed.destination(station, asked.name)
    move = events.StartMove(new_id(), site, asked.height_m, asked.azimuth_deg)
    if site not in filed.sites_of(station):
        orders.check_move(monitor.core, station.id, move, sender, read_clocks())
        await monitor.negotiator.adopt(station, site.name)
    return _give(monitor, station.id, move, sender)


@_command("cancel", _Station)
async def _cancel(monitor: SiteMonitor, asked: _Station, sender: Sender) -> Json:
    return _give(monitor, asked.station, events.CancelMove(), sender)


@_command("confirm", _Station)
async def _confirm(monitor: SiteMonitor, asked: _Station, sender: Sender) -> Json:
    return _give(monitor, asked.station, events.Vouch(), sender)


def _station(monitor: SiteMonitor, name: str) -> LocalStation:
    orders.stations_named(monitor.core, name)
    return monitor.core.stations[name].station


def _give(monitor: SiteMonitor, name: str, order: events.Request, sender: Sender) -> Json:
    names = orders.stations_named(monitor.core, name)
    monitor.carry_out(orders.give(monitor.core, names, order, sender, read_clocks()))
    return _station_status(monitor, name)
