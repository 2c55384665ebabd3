"""What we tell the neighbours about a station."""

from framewarden.decide.observed import Observed
from framewarden.model.declaration import Declaration, Held, Intended, TimingClaim
from framewarden.model.rulebook import Rulebook
from framewarden.model.site import Site
from framewarden.model.station import Policy, Station
from framewarden.model.timing import TimingVerdict


def declaration_of(
    observed: Observed,
    intended: Station,
    timing: TimingVerdict,
    site: Site,
    held: tuple[tuple[Held, ...], bool],
) -> Declaration:
    policy = spelt_out(observed.station.policy, site.rulebook)
    return Declaration(
        station=observed.station.model_copy(update={"policy": policy}),
        intended=None if intended == observed.station else Intended.of(intended),
        power_dbm=round(observed.power_dbm, 2),
        rf_on=observed.rf_on,
        timing=TimingClaim(
            verdict=timing.verdict,
            sync_state=timing.sync_state,
            bound_ns=timing.timeline_bound_ns,
            declared=timing.declared,
        ),
        measured=observed.measured,
        enforcing=site.mode == "enforce",
        pending=held[0],
        more_pending=held[1],
    )


def spelt_out(policy: Policy, rulebook: Rulebook) -> Policy:
    """So that a reader who lacks our rulebook still knows what we ask."""
    rules = {
        "accepted_patterns": tuple(rulebook.frames.patterns.values()),
        "offset_ts": rulebook.frames.offset_ts,
        "tolerance_ns": rulebook.frames.tolerance_ns,
        "du_target_db": rulebook.du_target_db,
    }
    return policy.model_copy(update={k: v for k, v in rules.items() if getattr(policy, k) is None})
