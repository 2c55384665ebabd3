"""Whether a station's power is its operator's choice, or a cut that nobody remembers."""

from dataclasses import dataclass, replace

from framewarden.decide.control.cut_record import CutRecord, changed_by_others, same_power
from framewarden.model.reading import Reading

WELL_BELOW_DB = 3
_JITTER_DB = 1
_CUTS_KEPT = 16


@dataclass(frozen=True)
class OwnPower:
    """The stored state may be lost or old at any start, so each start begins in doubt."""

    usual_dbm: float | None = None  # the operator's setting, when last it was beyond doubt
    in_doubt: bool = True
    found_dbm: float | None = None  # the lowest setting seen since the doubt began
    good_polls: int = 0
    ours_dbm: tuple[float, ...] = ()  # our latest cuts: a late write or a reboot may bring one back


def step_own_power(
    own: OwnPower, cut: CutRecord, reading: Reading, ceiling_dbm: float, confirm_polls: int
) -> OwnPower:
    if not (reading.controls.power or reading.controls.can_switch_off):  # so we never cut it
        return own
    cuts_dbm = (cut.seen_dbm, *(each.power_dbm for each in cut.unconfirmed))
    if new := {each for each in cuts_dbm if each is not None}.difference(own.ours_dbm):
        own = replace(own, ours_dbm=(*own.ours_dbm, *sorted(new))[-_CUTS_KEPT:])
    setting_dbm = cut.original_dbm if cut.is_cut else reading.power_dbm
    if setting_dbm is None or changed_by_others(cut, reading) or _is_off_unasked(cut, reading):
        return own
    usual_dbm = own.usual_dbm
    if not own.in_doubt:
        if usual_dbm is not None and abs(setting_dbm - usual_dbm) < _JITTER_DB:
            return own
        if not any(same_power(setting_dbm, each, reading.controls.power) for each in own.ours_dbm):
            return replace(own, usual_dbm=setting_dbm)
    found_dbm = setting_dbm if own.found_dbm is None else min(own.found_dbm, setting_dbm)
    is_usual = setting_dbm > (ceiling_dbm if usual_dbm is None else usual_dbm) - WELL_BELOW_DB
    was_raised = own.found_dbm is not None and setting_dbm >= found_dbm + _JITTER_DB  # by a person
    good_polls = own.good_polls + 1 if is_usual or was_raised else 0
    if good_polls >= confirm_polls:
        return OwnPower(setting_dbm, in_doubt=False, ours_dbm=own.ours_dbm)
    usual_dbm = setting_dbm if usual_dbm is None and is_usual else usual_dbm
    return OwnPower(usual_dbm, True, found_dbm, good_polls, own.ours_dbm)


def unknown_cut(
    own: OwnPower, cut: CutRecord, reading: Reading | None, cap_dbm: float
) -> str | None:
    """How the station stands, if that may be a cut of ours that is not on record."""
    if not own.in_doubt or reading is None:
        return None
    if _is_off_unasked(cut, reading) and reading.controls.can_switch_off:
        return "RF is off, and no record says whether that was a cut"
    allowed_dbm = cap_dbm if own.usual_dbm is None else min(cap_dbm, own.usual_dbm)
    power_dbm = reading.power_dbm if reading.controls.power else None
    if power_dbm is None or power_dbm > allowed_dbm - WELL_BELOW_DB:
        return None
    if cut.switched_off or cut.seen_dbm != cut.original_dbm:  # what is on record comes back first
        return None
    return (
        f"power is {power_dbm:.1f} dBm where {allowed_dbm:.1f} dBm is allowed, "
        "and no record says whether that was a cut"
    )


def _is_off_unasked(cut: CutRecord, reading: Reading) -> bool:
    return reading.rf_on is False and not cut.switched_off
