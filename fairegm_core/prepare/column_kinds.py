"""What a column holds, judged from its heading and its values."""

import re
from typing import Literal

import numpy as np

from fairegm_core.prepare.distinct import Values, words_of

Kind = Literal["number", "category", "constant", "identifier", "text", "derived"]

_CODE_WORDS = frozenset(
    {"id", "code", "class", "group", "cluster", "community", "category", "type", "label", "target"}
    | {"partition", "zip", "postcode", "dorm", "major", "minor", "school", "dept", "department"}
    | {"team", "country", "region", "district", "club"}
)
_POSTCODE = re.compile(r"\b(zip|zipcode|post ?code|postal|postalcode|plz|postleitzahl|pincode)\b")
_IDENTIFIER_WORDS = frozenset(
    {"id", "uid", "uuid", "guid", "suid", "key", "index", "idx", "row", "unnamed", "no", "nr"}
    | {"number", "phone", "telephone", "mobile", "ssn", "badge", "account", "passport"}
)
_PERSONAL = re.compile(
    r"((first|last|given|family|middle|full|user|screen|display|nick|sur|fore) ?)?name"
    r"|e ?mail( address)?|url|website"
)
# Gephi, NodeXL, Kumu and Cytoscape export these beside the real attributes.
_DERIVED = re.compile(
    r"((weighted|in|out) ?)*degree|.*centrality|(eigen|betweenness|closeness).*|page ?ranks?"
    r"|modularity class|clustering( coefficient)?|eccentricity|triangles|authority|hub"
    r"|(strong ?)?comp(onent)? ?(num|number)|neighborhood connectivity|radiality"
    r"|average shortest path length|topological coefficient|reciprocated vertex pair ratio"
    r"|(pos(ition)? )?[xyz]|f[xy]|v[xy]"
)
_MOST_CODES = 20
_MOSTLY_DISTINCT = 0.5
_LONG_TEXT = 60


def column_kind(column: str, values: Values) -> Kind:
    known, distinct = int(values.counts.sum()), len(values.labels)
    heading = " ".join(words_of(column))
    if distinct == 0 or (distinct == 1 and known == len(values.codes)):
        return "constant"
    if values.numbers is not None:
        if _numbers_identify(column, values):
            return "identifier"
        if _DERIVED.fullmatch(heading):
            return "derived"
        return "category" if distinct <= 2 or _are_codes(column, values) else "number"
    if distinct > 2 and (distinct == known or is_personal(column)):
        return "identifier"
    long = np.mean([len(label) for label in values.labels]) > _LONG_TEXT
    if distinct > _MOST_CODES and (long or distinct > _MOSTLY_DISTINCT * known):
        return "text"
    return "category"


def is_personal(column: str) -> bool:
    """Whether the heading is that of a name or an address on the web."""
    return bool(_PERSONAL.fullmatch(" ".join(words_of(column))))


def is_quantity(column: str, values: Values) -> bool:
    """Whether the values are amounts, with too many of them for each to be a group."""
    if values.numbers is None or _are_codes(column, values):
        return False
    distinct = int(np.isfinite(values.numbers).sum())
    amounts = "age" in words_of(column) or not _whole(values)
    mostly_distinct = distinct > _MOSTLY_DISTINCT * values.counts.sum()
    return distinct > (_MOST_CODES // 3 if amounts or mostly_distinct else _MOST_CODES)


def _whole(values: Values) -> bool:
    assert values.numbers is not None
    return bool((values.numbers[np.isfinite(values.numbers)] % 1 == 0).all())


def _are_codes(column: str, values: Values) -> bool:
    """Whole numbers that stand for categories, such as departments 1 to 42."""
    words = words_of(column)
    is_postcode = bool(_POSTCODE.search(" ".join(words)))
    return _whole(values) and bool(words) and (words[-1] in _CODE_WORDS or is_postcode)


def _numbers_identify(column: str, values: Values) -> bool:
    assert values.numbers is not None
    distinct, known = len(values.labels), values.counts.sum()
    if distinct <= 2 or distinct < 0.9 * known or not _whole(values):
        return False
    low, high = np.nanmin(values.numbers), np.nanmax(values.numbers)
    serial = distinct == known and high - low < 1.5 * distinct
    return bool(serial or low >= 1e8 or _IDENTIFIER_WORDS.intersection(words_of(column)))
