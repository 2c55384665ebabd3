"""Acts between operators: cards, keys and consents."""

from datetime import timedelta

from framewarden.model.relocation import AgreedSite
from framewarden.model.site_agreement import Answer, GivenAnswer, Proposal
from tests.support.peers import pem, signer

FLIGHT_M = 100


def pin(story, gateway, ledger, name):
    other = story[name]
    if not story.is_signed or other in (None, gateway):
        return
    key = signer(other.key_name)
    if key.id not in ledger.pinned:
        ledger.pinned.add(key.id)
        gateway.reload(mqtt={"operators": {other.key[0]: {"keys": [key.public_key]}}})


def revoke(story, gateway, ledger, name):
    """The other's key is stolen. It makes a new one, which nobody has pinned yet."""
    other = story[name]
    if not story.is_signed or other in (None, gateway) or not other.core:
        return
    for each in story.district.gateways:  # nothing can prove any more what it once said
        if each is not other and other.key not in story.witness.of[each].heard:
            story.witness.note_apart(each, other)
    stolen = signer(other.key_name).id
    ledger.pinned.discard(stolen)
    gateway.revoked += (stolen,)
    other.key_name += "'"
    with other.running():
        other.reload(mqtt={"signing_key": pem(other.key_name)})
    gateway.reload()


def sign(story, gateway, ledger, name, days=None):
    """It consents to the other's flying a handset where that one now stands."""
    if (other := story[name]) in (None, gateway):
        return
    station = other.site.stations[0].public
    last_day = days is not None and story.district.today + timedelta(days)
    site = AgreedSite(
        name="flight",
        position=station.position,
        height_m=station.antenna.height_m,
        power_dbm=station.carrier.power_dbm,
        frames=[station.frame],
        airborne_allowed=True,
        valid_until=last_day or None,
    )
    flying = station.model_copy(update={"airborne_handset_height_m": FLIGHT_M})
    proposal = Proposal(station=flying, site=site, asked=(), made_at=story.district.new_id())
    answer = Answer(digest="0" * 64, verdict="accepted")
    given = GivenAnswer(text=proposal.model_dump_json(), message="", answer=answer, recorded_at="")
    ledger.consents.append((other, last_day or None))
    gateway.file(given)


def end_consent(story, gateway, ledger, name):
    """The other withdraws its proposals."""
    ledger.consents = [each for each in ledger.consents if each[0] is not story[name]]
    for given in list(gateway.answers.values()):
        if story[name] and given.proposal.station.operator == story[name].key[0]:
            gateway.file(given.model_copy(update={"withdrawn": True}))


def fly(story, gateway, ledger, is_up=True):
    story.has_new_terms(gateway)
    gateway.reload(gateway.data | {"airborne_handset_height_m": FLIGHT_M if is_up else None})
