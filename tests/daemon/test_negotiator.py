"""Proposals and answers, with real keys, between negotiators on Mosquitto."""

import asyncio
import json
from contextlib import asynccontextmanager

import pytest
from pydantic import ValidationError

from framewarden.core.offline import SavedState
from framewarden.daemon.negotiator import MAX_OPEN_FOR_AN_OPERATOR, Negotiator
from framewarden.exchange.wire.topics import Topic
from framewarden.model.errors import InputError
from framewarden.model.relocation import AgreedSite
from framewarden.model.site_agreement import ANSWER_KIND, Answer, PaperConsent, Proposal
from framewarden.state.agreements import load, row_of
from framewarden.state.database import Database
from framewarden.state.sqlite import StateError
from tests.support.peers import bystander, eventually, keyed_site, message, save, started
from tests.support.sites import farm, farm_data, town_data

FARM = farm()
PAPER = PaperConsent(operator="town-net", reference="memo 7", recorded_at="2027-05-01")


def proposal(name="field", asked=("town-net",), **terms):
    whole = {"position": FARM.position, "height_m": 4, "power_dbm": 10, "frames": [FARM.frame]}
    site = AgreedSite(name=name, **whole | terms)
    return Proposal(station=FARM, site=site, asked=asked, made_at="2027-05-01")


class Side:
    def __init__(self, site, exchange, negotiator):
        self.site, self.exchange, self.negotiator = site, exchange, negotiator
        self.station = site.stations[0]

    async def propose(self, *args, papers=(), **terms):
        return await self.negotiator.propose(self.station, proposal(*args, **terms), list(papers))

    def state(self, name="field"):
        return self.negotiator.agreement(self.station, name).state

    def site_names(self):
        return [site.name for site in load(self.exchange.store.rows).sites_of(self.station)]


@pytest.fixture
def side(tmp_path, broker):
    @asynccontextmanager
    async def running(station, **mqtt):
        others = {"farm-net", "town-net", "third-net"} - {station["operator"]}
        state_dir = tmp_path / station["id"]
        state_dir.mkdir(exist_ok=True)
        site = keyed_site(station, others, mqtt={"url": broker.url} | mqtt, state_dir=state_dir)
        async with started(site) as exchange:
            negotiator = Negotiator(
                site, exchange, exchange.store, load(exchange.store.rows), lambda: None
            )
            negotiator.start()

            async def turn_for_ever():
                while True:
                    await negotiator.turn()

            task = asyncio.create_task(turn_for_ever())
            await eventually(lambda: exchange.connected, "a connection")
            try:
                yield Side(site, exchange, negotiator)
            finally:
                task.cancel()

    return running


async def answer_as(side, sequence, ref, digest, *, sender="town-net", key="town-net", **body):
    """Publishes an answer made by hand, and waits until it has been heard."""
    topic = str(Topic("numata", sender, "to", ("farm-net", ANSWER_KIND, ref)))
    answer = Answer(digest=digest, **{"verdict": "accepted"} | body)
    await asyncio.sleep(0.05)
    heard = side.exchange.protocol.received
    async with bystander(side.site.mqtt) as client:
        await client.publish(*message(sequence, answer, topic=topic, key=key, type="document"))
        await eventually(lambda: side.exchange.protocol.received > heard, "the answer is heard")


async def test_a_refusal_can_become_an_acceptance_which_is_final_and_not_yet_in_force(side):
    async with side(farm_data()) as ours, side(town_data()) as theirs:
        digest = (await ours.propose()).digest
        await eventually(lambda: theirs.negotiator.offers, "the proposal")
        assert "farm-net proposes 'field'" in theirs.negotiator.alarms()[0].message
        await theirs.negotiator.answer(Answer(digest=digest, verdict="refused", reason="too near"))
        await eventually(lambda: ours.state() == "refused", "the refusal")
        await theirs.negotiator.answer(Answer(digest=digest, verdict="accepted"))
        await eventually(lambda: ours.state() == "agreed", "the acceptance")
        with pytest.raises(InputError, match="final"):
            await theirs.negotiator.answer(Answer(digest=digest, verdict="refused"))
        await answer_as(ours, 2**50, digest, digest, verdict="refused")
        assert (ours.site_names(), theirs.negotiator.alarms()) == (["home"], [])
        await ours.negotiator.adopt(ours.station, "field")
        assert ours.site_names() == ["home", "field"]
        await ours.negotiator.withdraw(ours.station, "field")
        await eventually(lambda: not theirs.negotiator.offers, "the withdrawal")
        assert ours.site_names() == ["home"]


@pytest.mark.parametrize("trust", ["keys", "broker"])
async def test_only_the_asked_operators_key_on_this_digest_counts(side, trust):
    async with side(farm_data(), trust=trust) as ours:
        one, two = (await ours.propose("one")).digest, (await ours.propose("two")).digest
        await answer_as(ours, 1, two, two, key=None)
        await answer_as(ours, 2, two, two, key="third-net")
        await answer_as(ours, 3, two, two, sender="third-net", key="third-net")
        await answer_as(ours, 4, two, one)
        await answer_as(ours, 5, one, one)
        await eventually(lambda: ours.state("one") == "agreed", "the true answer")
        assert ours.negotiator.agreement(ours.station, "two").consents == ()


async def test_a_stored_signature_cannot_be_moved_to_other_terms(side, tmp_path):
    async with side(farm_data()) as ours:
        one, two = await ours.propose("one"), await ours.propose("two", power_dbm=40)
        await answer_as(ours, 1, one.digest, one.digest)
        await eventually(lambda: ours.state("one") == "agreed", "the answer")
    assert SavedState(ours.site).agreements.problems == []
    signed, other = row_of(one), row_of(two)
    stored = json.loads(SavedState(ours.site).rows[signed])
    save(ours.site, dict.fromkeys((signed, other), json.dumps(stored | {"text": two.text})))
    filed = SavedState(ours.site).agreements
    assert filed.ours == {}
    assert "signature of town-net does not hold" in str(filed.problems)
    assert "not the one that its name gives" in str(filed.problems)
    save(ours.site, {signed: json.dumps(stored | {"version": 2}), other: "{"})
    async with side(farm_data()) as again:
        (alarm,) = again.negotiator.alarms()
        assert (alarm.name, alarm.message.count("it is not used")) == ("agreement_store_fault", 2)


async def test_every_affected_operator_must_agree_and_paper_counts(side):
    async with side(farm_data()) as ours:
        agreement = await ours.propose("field", ("town-net", "keyless"))
        assert agreement.sent_to == ("town-net",)
        await ours.negotiator.record(ours.station, "field", [PAPER])
        assert (ours.state(), ours.site_names()) == ("proposed", ["home"])
        second = PAPER.model_copy(update={"operator": "keyless"})
        await ours.negotiator.record(ours.station, "field", [second])
        assert load(ours.exchange.store.rows).sites_of(ours.station)[1].agreed_by == (
            "town-net",
            "keyless",
        )
        with pytest.raises(InputError, match="already has"):
            await ours.propose("field")


async def test_an_answer_waits_for_a_disk_that_refuses_it(side, monkeypatch):
    def full_disk(*_):
        raise StateError("no space")

    async with side(farm_data()) as ours:
        agreement = await ours.propose()
        monkeypatch.setattr(Database, "write", full_disk)
        await answer_as(ours, 1, agreement.digest, agreement.digest)
        await eventually(ours.negotiator.alarms, "the alarm")
        assert ours.state() == "proposed"
        monkeypatch.undo()
        await eventually(
            lambda: ours.state() == "agreed" and not ours.negotiator.alarms(), "a retry"
        )


async def test_open_proposals_are_bounded(side):
    async with side(farm_data()) as ours, side(town_data()) as theirs:
        names = [f"field {number}" for number in range(MAX_OPEN_FOR_AN_OPERATOR + 1)]
        for name in names:
            await ours.propose(name)
        first = ours.negotiator.agreement(ours.station, names[0]).digest
        await eventually(lambda: len(theirs.negotiator.offers) == len(names) - 1, "the limit")
        await ours.negotiator.withdraw(ours.station, names[0])  # it comes after the last
        await eventually(lambda: first not in theirs.negotiator.offers, "the withdrawal")
        assert len(theirs.negotiator.offers) == MAX_OPEN_FOR_AN_OPERATOR - 1


@pytest.mark.parametrize(
    "terms",
    [{"tolerance_m": 501}, {"power_dbm": None}, {"power_dbm": 41}, {"frames": None},
     {"height_m": 40}, {"airborne_allowed": True}],
)  # fmt: skip
def test_a_proposal_leaves_no_limit_open(terms):
    with pytest.raises(ValidationError):
        proposal(**terms)
