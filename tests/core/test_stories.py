"""The simulation: a seeded slice of it, what it has found, and that its checks can fail."""

import pytest

from framewarden.decide.control.inhibits import KINDS
from tests.support.machine import ROOT
from tests.support.simulation.removals import REMOVALS, RULES_REMOVED
from tests.support.simulation.search import checked, failure_of, random_story, shrunk, without
from tests.support.simulation.story import play

FOUND = {
    "two start together, and both then change their terms": [
        *(("arrive", "a", 90, 700), ("arrive", "b", 187, 1000), ("grow", "b", 600, 2)),
        *(("wait", 1), ("grow", "a", 600, 0), ("heal",)),
    ],
    "RF is off after a loss of state, and its power is then cut": [
        *(("arrive", "a", 135, 400), ("arrive", "b", 187, 400), ("carry", "a", "away")),
        *(("carry", "b", "field"), ("wait", 5), ("wipe", "a"), ("heal",)),
    ],
    "a senior neighbour's standing is lost": [
        *(("arrive", "a", 225, 2500), ("wait", 3), ("arrive", "b", 187, 1000), ("mend",)),
        *(("damage", "b", "standing/", "missing"), ("mend",)),
    ],
    "a late cut lands after its restore": [
        *(
            ("arrive", "a", 135, 100, "regional"),
            ("writes", "a", "late"),
            ("fault", "a", "free-run"),
        ),
        *(("arrive", "d", 201, 400), ("wait", 1), ("heal",)),
    ],
    "the wrong frame is no longer reported while RF is off": [
        *(
            ("arrive", "a", 270, 700, "regional"),
            ("arrive", "b", 52, 100),
            ("fault", "b", "config 5"),
        ),
        *(("wait", 2), ("fault", "b", "hides frame"), ("wait", 5)),
    ],
}


@pytest.mark.parametrize("first", range(0, 30, 10))
def test_seeded_stories_break_no_promise(first):
    stories = [checked(seed) for seed in range(first, first + 10)]
    for check in "safe", "just", "protects", "returns":
        assert sum(story.witness.met[check] for story in stories), f"nothing met '{check}'"


@pytest.mark.parametrize("name", FOUND)
def test_what_it_has_found_stays_mended(name):
    assert failure_of(FOUND[name]) is None


@pytest.mark.parametrize("kind", KINDS)
def test_a_check_fails_without_each_kind_of_inhibit(kind):
    check, acts = REMOVALS[kind]
    play(acts)
    with without(kind):
        assert failure_of(acts).check == check
    page = (ROOT / "docs" / "architecture.md").read_text().splitlines()
    (row,) = (line for line in page if line.startswith(f"| `{kind}` | `{KINDS[kind].blocks}`"))
    assert row.endswith(f"| {check} |")


@pytest.mark.parametrize("rule", RULES_REMOVED)
def test_a_check_fails_without_each_rule(rule):
    check, removal, acts = RULES_REMOVED[rule]
    play(acts)
    with removal:
        assert failure_of(acts).check == check


def test_a_failure_shrinks_to_a_short_story():
    with without("lockout"):
        acts = next(filter(failure_of, map(random_story, range(100))))
        short = shrunk(acts, failure_of(acts).check)
        assert "locked out" in str(failure_of(short))
    assert len(short) < len(acts) / 5
