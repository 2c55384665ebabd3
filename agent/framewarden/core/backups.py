"""What makes a backup stale: a new gateway that was given it would be wrong about these."""

from collections.abc import Mapping

from framewarden.core.site import SiteCore
from framewarden.exchange.trust.signing import Signer
from framewarden.model.alarm import Alarm


def essentials(core: SiteCore) -> dict[str, str]:
    """Each by its name in a sentence."""
    pem, filed = core.site.mqtt and core.site.mqtt.signing_key, core.agreements
    in_force = sorted(key for key, each in filed.ours.items() if each.state == "in-force")
    return {
        "the signing key": Signer.from_pem(pem).id if pem else "",
        "the agreements in force": " ".join(in_force),
    } | {
        f"how and where {name} stands": state.place.record.settled.model_dump_json(exclude={"site"})
        for name, state in core.stations.items()
    }


def stale_alarms(core: SiteCore, made_at: str, held: Mapping[str, str]) -> list[Alarm]:
    if not (changed := [name for name, now in essentials(core).items() if held.get(name) != now]):
        return []
    message = (
        f"the backup of {made_at} is out of date about {' and '.join(changed)};"
        " make a new one with `framewarden backup`"
    )
    return [Alarm(name="backup_stale", station="", message=message)]
