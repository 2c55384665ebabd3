"""Every alarm that the source can raise has its words, its alert rule and its runbook entry."""

import ast
import re

import pytest
import yaml

from framewarden.daemon.catalogue import catalogue
from tests.support.machine import ROOT

SOURCE = ROOT / "agent" / "framewarden"
RULES = [
    rule
    for path in sorted((ROOT / "deploy" / "prometheus").glob("*.rules.yml"))
    for group in yaml.safe_load(path.read_text())["groups"]
    for rule in group["rules"]
]


def names_in(node):
    texts = (each.value for each in ast.walk(node) if isinstance(each, ast.Constant))
    return {text for text in texts if re.fullmatch(r"[a-z]+(_[a-z]+)+", str(text))}


def alarms_raised(sources):
    """The names given to Alarm(), in place, in the same function, or through a parameter."""
    trees = [ast.parse(source) for source in sources]
    nodes = [node for tree in trees for node in ast.walk(tree)]
    names, helpers = set(), set()
    for function in (
        node for node in nodes if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef)
    ):
        for call in calls_of({"Alarm"}, ast.walk(function)):
            (name,) = (keyword.value for keyword in call.keywords if keyword.arg == "name")
            if isinstance(name, ast.Name) and name.id in [arg.arg for arg in function.args.args]:
                helpers.add(function.name)
            else:
                found = names_in(name) or names_in(function)
                assert found, f"cannot tell which alarm {function.name} raises"
                names |= found
    return names.union(*(names_in(call.args[0]) for call in calls_of(helpers, nodes)))


def calls_of(functions, nodes):
    calls = (node for node in nodes if isinstance(node, ast.Call))
    return [call for call in calls if ast.unparse(call.func).split(".")[-1] in functions]


def test_the_search_finds_an_alarm_however_it_is_raised():
    source = """
def direct(): return Alarm(name="a_b", station="")
def table(): return [Alarm(name=k) for k in ("c_d", "e_f")]
def helper(name): return Alarm(name=name)
def caller(): return helper("g_h"), other("not_one")
"""
    assert alarms_raised([source]) == {"a_b", "c_d", "e_f", "g_h"}


def test_the_catalogue_has_exactly_the_alarms_in_the_source():
    sources = [
        text for path in SOURCE.rglob("*.py") if "alarm" in (text := path.read_text()).lower()
    ]
    assert alarms_raised(sources) == set(catalogue().alarms)


def test_it_has_exactly_the_caveats_in_the_source():
    source = (SOURCE / "daemon" / "verdict.py").read_text()
    assert set(re.findall(r'yield \(?\s*"(\w+)"', source)) == set(catalogue().caveats)


def test_each_has_page_text_in_both_languages_and_only_alarms_a_severity():
    for name, entry in catalogue().entries.items():
        assert (entry.severity is not None) == (name in catalogue().alarms), name
        for words in (entry.title, entry.action):
            assert words.en.isascii() and len(words.en) > 10, name
            assert re.search("[ぁ-ん]", words.ja), name


def test_each_alarm_has_one_rule_of_its_own():
    for name in catalogue().alarms:
        assert sum(f'alarm="{name}"' in rule["expr"] for rule in RULES) == 1, name


@pytest.mark.parametrize(
    "anchor",
    [*(rule["annotations"]["runbook"].split("#")[1] for rule in RULES), *catalogue().caveats],
)
def test_the_runbook_says_what_to_do(anchor):
    sections = re.split(r"^#+ ", (ROOT / "docs" / "runbook.md").read_text(), flags=re.MULTILINE)
    entries = {heading.lower(): text for heading, _, text in (s.partition("\n") for s in sections)}
    assert len(entries[anchor].split()) > 10
