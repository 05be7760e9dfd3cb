"""What people call the columns of a network."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fairegm_core.prepare.distinct import words_of


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _sides(text: str) -> tuple[tuple[str, ...], ...]:
    return tuple(tuple(pair.split("/")) for pair in text.split())


CLEAR_SIDES = _sides(
    "source/target source/destination source/dest src/dst src/tgt src/trg src/dest src/target "
    "from/to sender/receiver sender/recipient origin/destination origin/dest ego/alter "
    "follower/followee follower/followed follower/following citing/cited mentor/mentee "
    "caller/callee nominator/nominee von/nach von/zu quelle/ziel origen/destino origem/destino "
    "source/cible de/vers de/para van/naar bron/doel"
)
# These also number addresses, scores and coordinates.
VAGUE_SIDES = _sides("1/2 a/b u/v i/j start/end head/tail left/right one/two x/y 0/1")
ID_WORDS = _words("id ids uid key node nodes vertex nodeid userid identifier no nr number")
NODE_WORDS = _words("user person actor employee member character author account gene protein")
NAME_HEADINGS = (
    *("name", "full name", "label", "display name", "shared name", "title", "screen name"),
    *("username", "user name", "nom", "nombre", "nome", "naam"),
)
WEIGHT_HEADINGS = (
    *("weight", "weights", "edge weight", "link weight", "tie strength", "strength", "w", "wt"),
    *("gewicht", "poids", "peso", "value", "count", "frequency", "freq", "n", "intensity"),
    *("tie", "link", "linked", "connected"),
)
LINK_PROPERTY_WORDS = _words(
    "weight strength value count type kind time timestamp date year month day duration amount "
    "rating score sign index row edge relation interaction"
)
RELATION_WORDS = _words(
    "friend friends manager boss supervisor reports parent mentor advisor adviser contact "
    "contacts neighbour neighbours neighbor neighbors nomination nominations choice follows "
    "knows connections colleague colleagues nom nominee alter alters peer buddy advice"
)
TIE_WORDS = _words(
    "friend friends friendship know knows known knew advice tie tied link linked connected "
    "contact talk talks talked trust trusts help helps support collaborate collaborates "
    "collaboration works cowork nominated follows met member attended"
)
LINK_FLAG_WORDS = _words(
    "directed mutual reciprocal reciprocated same selected hidden visible female male weekend "
    "attachment attachments internal external remote"
)
"""A yes or a no under these describes a link or an end, and does not deny the link."""
STATUS_WORDS = _words(
    "status state action sign sentiment valence accepted confirmed approved active zustand estado "
    "statut stato статус 状態 状态 durum"
)
DETAIL_WORDS = LINK_FLAG_WORDS | _words(
    "color colour style shape width opacity channel medium note notes comment description gender "
    "sex department team class school place location city country language topic wave date month "
    "day weekday term semester time timestamp x y lat lon latitude longitude"
)
"""Whatever stands under these describes a link."""
RATING_WORDS = _words("rating ratings stars plays clicks views purchases quantity")
_SCOPES = _words("school class classroom village site ego respondent network household")
TIME_WORDS = _words("wave year time date month period round term semester")
KIND_HEADINGS = ("type", "node type", "kind", "mode", "bipartite", "label", "labels", "node kind")
_PEOPLE = RELATION_WORDS | _words(
    "user person people actor employee member author student pupil customer respondent ego "
    "participant player worker staff director reviewer viewer reader listener buyer patient name"
)
_THINGS = _words(
    "item movie film product book isbn asin sku song track artist album game video article paper "
    "post page tag topic club team group course class event project committee board company firm "
    "organisation organization venue business place restaurant skill job repo activity meeting "
    "title hobby society community channel forum"
)
PERSON_WORDS = _words("gender sex age ethnicity race geschlecht sexe sexo genre")
ATTRIBUTE_WORDS = PERSON_WORDS | _words("type group class category department country club topic")
LINK_TABLE_WORDS = _words(
    "edges edge edgelist links connections ties relationships relations cites"
)
NODE_TABLE_WORDS = _words("nodes vertices elements people attributes")

END_WORDS = ID_WORDS | NODE_WORDS | {"name", "label"}
_HEADING_WORDS = (
    END_WORDS
    | ATTRIBUTE_WORDS
    | {"weight", "description"}
    | {word for pair in CLEAR_SIDES for word in pair if word not in ("de", "van", "von")}
)
_SIDE_WORDS = frozenset(word for pair in VAGUE_SIDES for word in pair)


@dataclass(frozen=True)
class Pair:
    """Two headings that differ only in their side, such as "source id" and "target id"."""

    first: str
    second: str
    stem: tuple[str, ...]
    clear: bool
    """They name the ends of a link, and could hardly mean anything else."""


def plain_heading(heading: str) -> str:
    return " ".join(words_of(heading))


def is_heading(cell: str) -> bool:
    words = set(words_of(cell[:60])) - _SIDE_WORDS
    return bool(words) and words <= _HEADING_WORDS


def _noun_of(heading: str) -> str:
    """The last word that says what a column holds: a "team leader" is no team."""
    words = [word for word in words_of(heading) if word not in ID_WORDS and not word.isdecimal()]
    telling = [word for word in words if word not in ("name", "title", "code", "idx")] or words
    return telling[-1] if telling else ""


def names_a_person(heading: str) -> bool:
    noun = _noun_of(heading)
    return noun in _PEOPLE or noun.removesuffix("s") in _PEOPLE or plain_heading(heading) == "uid"


def names_a_scope(heading: str) -> bool:
    """Such as "school id": something within which ids may restart."""
    return _noun_of(heading) in _SCOPES


def thing_named(heading: str) -> str | None:
    """Such as "movie" for movieId: what people rate, buy or belong to."""
    noun = _noun_of(heading)
    return next((word for word in (noun, noun.removesuffix("s")) if word in _THINGS), None)


def is_total(cell: str) -> bool:
    return bool(re.fullmatch(r"(grand |sub)?totals?|sum|summe|gesamt", plain_heading(cell[:60])))


def is_id_heading(heading: str) -> bool:
    words = words_of(heading)
    return bool(words) and (words[-1] in ID_WORDS or words[0] == "id")


def is_unnamed(heading: str) -> bool:
    """Such as the column in which R and pandas write their row numbers."""
    return bool(re.fullmatch(r"column \d+|unnamed \d+|index level 0", plain_heading(heading)))


def paired_headings(
    headings: Sequence[str], more_sides: tuple[tuple[str, ...], ...] = ()
) -> Iterator[Pair]:
    words = {heading: words_of(heading) for heading in headings if not is_unnamed(heading)}
    for sides in (*more_sides, *CLEAR_SIDES, *VAGUE_SIDES):
        firsts, seconds = (
            [(h, tuple(w for w in ws if w != side)) for h, ws in words.items() if side in ws]
            for side in sides
        )
        for first, stem in firsts:
            for second, other_stem in seconds:
                names_ends = END_WORDS.issuperset(stem + other_stem)
                clear = names_ends and (sides in CLEAR_SIDES or bool(stem))
                alike = stem == other_stem or (clear and not (stem and other_stem))
                if first != second and alike:
                    yield Pair(first, second, stem or other_stem, clear)
