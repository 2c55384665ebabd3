"""What a site remembers of each neighbour's accepted terms, and of its own."""

from typing import Literal

from framewarden.decide.right_of_way.rules import Why
from framewarden.model.base import Model
from framewarden.model.rows import RowKind
from framewarden.model.station import Station, StationKey

STANDING_ROW = "standing/"  # and the key. Unreadable: the neighbour was there first


class Earlier(Model):
    terms: Station
    until_unix_s: float


class Standing(Model):
    """A neighbour's accepted terms, apart from its last declaration."""

    version: Literal[1] = 1
    why: Why | None = None  # None: no terms of its are accepted
    terms: Station | None = None  # stored as None where they are the ones that it declares
    earlier: tuple[Earlier, ...] = ()
    order: Literal["accepted", "refused"] | None = None  # our operator's, until its terms change
    order_on: Station | None = None


class OwnTerms(Model):
    version: Literal[1] = 1
    terms: Station
    published: bool = False  # whoever is first heard after that is the newcomer
    established: Station | None = None  # the terms before these that nobody held pending
    behind: tuple[StationKey, ...] = ()  # pending with us, and heard before these terms


OWN_TERMS = RowKind("terms/", OwnTerms)  # unreadable: we are the newcomer
