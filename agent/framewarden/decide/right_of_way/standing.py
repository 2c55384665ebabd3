"""What a site remembers of each neighbour's accepted terms, and of its own."""

import json
from collections.abc import Iterator
from contextlib import suppress
from typing import Literal, Self

from framewarden.decide.right_of_way.rules import KEEPS_ITS_PLACE_S, Why
from framewarden.model.base import FROM_NETWORK, Model
from framewarden.model.rows import RowKind, Rows
from framewarden.model.station import Station, StationKey

STANDING_ROW = "standing/"  # and the key. Unreadable: the neighbour was there first
_EARLIER_KEPT = 4


class Earlier(Model):
    terms: Station
    until_unix_s: float
    own_right: bool = False  # False: stored by a release that kept signed terms too


class Standing(Model):
    """A neighbour's accepted terms, apart from its last declaration."""

    version: Literal[1] = 1
    why: Why | None = None  # None: no terms of its are accepted
    terms: Station | None = None  # stored as None where they are the ones that it declares
    earlier: tuple[Earlier, ...] = ()
    order: Literal["accepted", "refused"] | None = None  # our operator's, until its terms change
    order_on: Station | None = None
    consent: str | None = None  # the digest of the proposal on which "signed" rests
    came_after_us: bool = False  # nothing was heard of it until our own terms were published
    was_overheard: bool = False  # before its key was trusted

    def accepting(
        self,
        why: Why,
        terms: Station | None,
        now_s: float,
        consent: str | None = None,
        ends_s: float = 0,
    ) -> Self:
        """Terms that rest on a consent earn no place. The old ones keep theirs until it ends."""
        earlier = list(self.earlier)
        if self.why != "signed":
            earlier = [each for each in earlier if each.until_unix_s > now_s - KEEPS_ITS_PLACE_S]
            if self.terms and self.terms != terms:
                # The oldest stay: a jittering compass must not push out where it really stood.
                others = [each for each in earlier if each.terms != self.terms][: _EARLIER_KEPT - 1]
                until_s = max(now_s, ends_s)
                earlier = [*others, Earlier(terms=self.terms, until_unix_s=until_s, own_right=True)]
        changes = {"why": why, "terms": terms, "earlier": tuple(earlier), "consent": consent}
        return self.model_copy(update=changes)

    def taken_back(self) -> "Standing":
        """With the terms that it had before these, if any."""
        before = self.earlier[-1].terms if self.earlier else None
        kept = {"earlier": self.earlier[:-1]} | self.model_dump(
            include={"came_after_us", "was_overheard"}
        )
        return Standing(why=before and "first", terms=before).model_copy(update=kept)


class OwnTerms(Model):
    version: Literal[1] = 1
    terms: Station
    stage: int = 0  # counts the site's sets of terms; 0: stored by a release that did not
    published: bool = False  # whoever is first heard after that is the newcomer
    established: Station | None = None  # the terms before these that nobody held pending
    behind: tuple[StationKey, ...] = ()  # pending with us, and heard before these terms


OWN_TERMS = RowKind("terms/", OwnTerms)  # unreadable: we are the newcomer


def saved_standings(rows: Rows) -> Iterator[tuple[StationKey, Standing]]:
    for name in (name for name in rows if name.startswith(STANDING_ROW)):
        with suppress(ValueError):
            operator, station = json.loads(name.removeprefix(STANDING_ROW))
            standing = Standing.model_validate_json(rows[name], context=FROM_NETWORK)
            yield (operator, station), standing
