"""Faults over many recordings: when one is raised, when it ends, and what it does to a verdict."""

import math
from collections.abc import Iterable, Mapping, Sequence

from framewarden.decide.alarms import Contacts, contact_texts
from framewarden.decide.listening.faults import Sign, offset_text, proves_our_timing_wrong
from framewarden.decide.listening.sighting import Sighting
from framewarden.decide.timing.verdict import HeardOffStep
from framewarden.model.alarm import Alarm
from framewarden.model.base import Model
from framewarden.model.listener import ListenerSettings

_NAMED = 5
_MOST_FAULTS = 100


class Fault(Model):
    alarm: str
    subject: str
    message: str
    sighting: Sighting  # the last that showed it
    score: int  # recordings that showed it, less those that showed the opposite
    raised: bool = False
    unheard: int = 0  # recordings since one said anything of it
    proofs: int = 0  # recordings that proved our own timing wrong
    bound_ns: int | None = None  # the worst that was proved, once enough had


def step_faults(
    before: Sequence[Fault], signs: Iterable[Sign], listener: ListenerSettings
) -> tuple[Fault, ...]:
    """Not to be heard proves nothing, so a fault then lapses slowly, and a proved one never."""
    old = {(fault.alarm, fault.subject): fault for fault in before}
    said = {(sign.alarm, sign.subject): sign for sign in signs}
    after = []
    for key in old | said:
        fault, sign = old.get(key), said.get(key)
        if sign and sign.says == "fault":
            after.append(_worse(fault, sign, listener.confirm_after))
        elif fault and sign and sign.says == "sound" and fault.score > 1:
            less = {"score": fault.score - 1, "unheard": 0, "proofs": max(0, fault.proofs - 1)}
            after.append(fault.model_copy(update=less))
        elif fault and not sign and (fault.bound_ns or fault.unheard + 1 < listener.forget_after):
            after.append(fault.model_copy(update={"unheard": fault.unheard + 1}))
    return tuple(sorted(after, key=lambda f: (not f.bound_ns, not f.raised))[:_MOST_FAULTS])


def _worse(fault: Fault | None, sign: Sign, confirm_after: int) -> Fault:
    seen = sign.sighting
    assert seen
    score, proofs, bound_ns = (fault.score, fault.proofs, fault.bound_ns) if fault else (0, 0, None)
    if sign.alarm == "cell_out_of_step" and proves_our_timing_wrong(seen):
        proofs = min(proofs + 1, confirm_after)
        if proofs == confirm_after:
            worst_us = abs(seen.offset_us or 0) + (seen.uncertainty_us or 0)
            bound_ns = max(bound_ns or 0, math.ceil(worst_us * 1000))
    return Fault(
        alarm=sign.alarm,
        subject=sign.subject,
        message=sign.message,
        sighting=seen,
        score=min(score + 1, confirm_after),
        raised=score + 1 >= confirm_after or bool(fault and fault.raised),
        proofs=proofs,
        bound_ns=bound_ns,
    )


def air_alarms(
    faults: Mapping[str, Sequence[Fault]],
    silences: Mapping[str, str],
    conflicts: Iterable[str],
    contacts: Contacts,
) -> list[Alarm]:
    """`faults` and `silences` are by listener."""
    texts: dict[str, list[str]] = {
        "cell_still_on_air": [],
        "cell_out_of_step": [],
        "cell_wrong_pattern": [],
        "cell_too_strong": [],
        "unknown_cell": [],
        "pci_conflict": list(dict.fromkeys(conflicts)),
        "listener_unreachable": [f"{name}: {why}" for name, why in silences.items()],
    }
    for listener, some in faults.items():
        for fault in (each for each in some if each.raised):
            reach = contact_texts(filter(None, [fault.sighting.operator]), contacts)
            texts[fault.alarm].append(". ".join([f"{fault.message}; heard by {listener}", *reach]))
    return [
        Alarm(
            name=name,
            station="",
            message=" | ".join(parts[:_NAMED])
            + f" | and {len(parts) - _NAMED} more" * (len(parts) > _NAMED),
        )
        for name, parts in texts.items()
        if parts
    ]


def heard_off_step(listener: str, fault: Fault) -> HeardOffStep:
    assert fault.bound_ns
    offset_ns = -round((fault.sighting.offset_us or 0) * 1000)
    return HeardOffStep(listener, offset_ns, fault.bound_ns, offset_text(fault.sighting))
