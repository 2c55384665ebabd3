"""Trying one listener for `doctor`."""

from framewarden.core.offline import SavedState
from framewarden.decide.diagnosis import Check
from framewarden.decide.listening.diagnosis import receiver_checks, silence_check
from framewarden.decide.listening.identity import Scene
from framewarden.decide.observed import observe
from framewarden.equipment.receivers.link import ReceiverLink
from framewarden.equipment.receivers.messages import Request
from framewarden.model.listener import ListenerSettings
from framewarden.model.on_air import OnAir
from framewarden.model.reading import Reading
from framewarden.model.site import Site
from framewarden.state.heard import names_in


async def try_listener(
    site: Site, listener: ListenerSettings, readings: list[Reading | None]
) -> list[Check]:
    """`readings` are the stations'. Neighbours and names are as the daemon last saved them."""
    link = ReceiverLink()
    try:
        reply = await link.ask(Request(listener=listener))
    finally:
        await link.close()
    ours = []
    for station, reading in zip(site.stations, readings, strict=True):
        seen = observe(station.public, reading, reachable=True)
        ours.append(
            OnAir(
                station=seen.station, power_dbm=seen.power_dbm, rf_on=seen.rf_on, timing_bound_ns=0
            )
        )
    saved = SavedState(site)
    neighbours = [each for each in saved.table.neighbours() if isinstance(each, OnAir)]
    scene = Scene(listener, site.conditions, ours, neighbours, names_in(saved.rows))
    if reply.heard:
        return list(receiver_checks(reply.heard.survey, reply.heard.stamp_uncertainty_ns, scene))
    if reply.problem:
        return [silence_check(scene, reply.problem)]
    return [
        Check("connection", "warning", "its recordings are still being written", mend="try again")
    ]
