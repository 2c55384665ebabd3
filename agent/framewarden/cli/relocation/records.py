"""What `relocate` reads from the state folder, with no daemon."""

from pydantic import ValidationError

from framewarden.cli.relocation.status import Json
from framewarden.core.offline import SavedState
from framewarden.decide.relocation.particulars import Particulars
from framewarden.exchange.trust.identity import keyring_of
from framewarden.exchange.trust.signing import Keyring
from framewarden.files.text import read_bytes
from framewarden.model.errors import InputError
from framewarden.model.keys import key_id
from framewarden.model.site import Site
from framewarden.model.site_agreement import SHORT_DIGEST, PaperConsent, SignedConsent
from framewarden.state.particulars import particulars_path

_DOUBTS = {"unknown": "is not pinned to {}", "revoked": "was revoked; have {} agree again"}


def latest_particulars(site: Site, station: str, move_id: str | None) -> Particulars:
    pattern = particulars_path(site.state_dir, "*", "json")
    for path in sorted(pattern.parent.glob(pattern.name), reverse=True):
        if move_id and path != particulars_path(site.state_dir, move_id, "json"):
            continue
        try:
            found = Particulars.model_validate_json(read_bytes(path))
        except ValidationError:
            raise InputError(f"{path}: damaged, or written by a newer framewarden") from None
        if found.station.id == station:
            return found
    which = f"no move {move_id}" if move_id else "no finished move"
    raise InputError(f"{pattern.parent} holds {which} of {station}")


def verification(site: Site) -> Json:
    """Loading has verified each signature; this adds whether we believed its key."""
    saved = SavedState(site)
    filed, keyring = saved.agreements, keyring_of(site, saved.rows)
    agreements, problems = [], list(filed.problems)
    for agreement in filed.ours.values():
        name, consents = agreement.proposal.site.name, []
        for consent in agreement.consents:
            entry = _consent(keyring, consent)
            consents.append(entry)
            if (doubt := _DOUBTS.get(entry.get("standing", ""))) and not agreement.withdrawn:
                problems.append(f"'{name}': key {entry['key']} {doubt.format(consent.operator)}")
        agreements.append(
            {
                "digest": agreement.digest,
                "station": agreement.proposal.station.id,
                "name": name,
                "state": agreement.state,
                "consents": consents,
            }
        )
    return {"version": 1, "agreements": agreements, "problems": problems}


def verification_text(document: Json) -> str:
    lines = []
    for each in document["agreements"]:
        short = each["digest"][:SHORT_DIGEST]
        lines.append(f"{short}  '{each['name']}' for {each['station']}: {each['state']}")
        for consent in each["consents"]:
            how = f"on paper: {consent.get('reference')}"
            if consent["kind"] == "signed":
                how = f"with a good signature, key {consent['key']}"
                how += ", since retired" * (consent["standing"] == "retired")
            lines.append(f"  {consent['operator']} {consent['verdict']} {how}")
    lines += [f"Problem: {problem}" for problem in document["problems"]]
    return "\n".join(lines) or "no agreements are stored"


def _consent(keyring: Keyring, consent: SignedConsent | PaperConsent) -> Json:
    if isinstance(consent, PaperConsent):
        return consent.model_dump() | {"verdict": "accepted"}
    standing = keyring.standing(consent.operator, key_id(consent.public_key))
    return consent.model_dump(include={"kind", "operator", "recorded_at"}) | {
        "verdict": consent.answer.verdict,
        "key": key_id(consent.public_key),
        "pinned": standing not in _DOUBTS,
        "standing": standing,
    }
