"""A list or a dict that was printed as text, by Python, NumPy, Spark, R or a database.

The text is only ever cut at its brackets, quotes and separators. Nothing is evaluated.
"""

import json
import re
from typing import Any

from fairegm_core.common.limits import MAX_NESTING

STARTS_NESTED = r"(?:[A-Za-z_][A-Za-z0-9_.]*)?[\[({]"
_TOKEN = re.compile(
    r"""(?P<quoted>[ub]?(?:"(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'))"""
    r"|(?P<open>(?:[A-Za-z_][\w.]*+)?\(|[\[{])|(?P<close>[\])}])|(?P<pair>->|=>|=|:(?!//))"
    r"|(?P<gap>[,;|])|(?P<word>(?:[0-9]{4}-[0-9-]{5}[T ][0-9:]++)?(?:[^\s\[\](){},;|:=-]|-(?!>)|://)++"
    r"|\S)"
)
_WRAPPER = re.compile(r"(?:(?:np|numpy)\.\w+|array|tensor|Decimal|UUID|Some|ObjectId)\(")
_NULLS = ("None", "null", "NULL", "nan")


class UnreadableError(Exception):
    """Its text says what is wrong, as the end of a sentence."""


def parse_printed(text: str) -> Any:
    """Lists, dicts and text. Numbers stay text."""
    if re.match(r'\[\s*[\[{]*\s*"|\{\s*"', text):
        try:
            return from_json(text)
        except ValueError:
            pass
    stack: list[tuple[str, list[Any]]] = [("", [])]
    for token in _TOKEN.finditer(text):
        kind, items = token.lastgroup, stack[-1][1]
        if kind == "open":
            if len(stack) > MAX_NESTING:
                raise UnreadableError(f"is nested deeper than the limit of {MAX_NESTING} levels")
            stack.append((token[0], []))
        elif kind == "close":
            if len(stack) == 1:
                raise UnreadableError("closes a bracket that was never opened")
            opener = stack.pop()[0]
            stack[-1][1].append(_closed(opener, items))
        elif kind == "quoted":
            items.append(_Quoted(re.sub(r"\\(['\"\\])", r"\1", token[0].lstrip("ub")[1:-1])))
        elif token[0] in ("...", "…"):
            raise UnreadableError("was shortened with “...” when it was printed")
        else:
            items.append({"pair": _Pair, "gap": _Gap}.get(str(kind), token[0]))
    if len(stack) > 1:
        raise UnreadableError("is cut off before its closing bracket")
    whole = _closed("", stack[0][1])
    is_wrapped = isinstance(whole, list) and len(whole) == 1 and isinstance(whole[0], list | dict)
    return whole[0] if is_wrapped else whole


def from_json(text: str | bytes) -> Any:
    """Numbers stay text, so that none of an id's digits are lost."""
    try:
        return _JSON.decode(text if isinstance(text, str) else text.decode())
    except RecursionError:
        raise UnreadableError(f"is nested deeper than the limit of {MAX_NESTING} levels") from None


_JSON = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)


class _Quoted(str):
    __slots__ = ()


class _Pair:
    """Stands between a key and its value."""


class _Gap:
    """Stands between two items."""


def _closed(opener: str, tokens: list[Any]) -> Any:
    if _Gap in tokens:  # Then a space is part of a name, and does not end an item.
        joined: list[Any] = []
        for token in tokens:
            if type(token) is str and joined and type(joined[-1]) is str:
                joined[-1] += f" {token}"
            else:
                joined.append(token)
        tokens = joined
    values = [None if type(x) is str and x in _NULLS else x for x in tokens if x is not _Gap]
    if _WRAPPER.fullmatch(opener) and values and _Pair not in values[:2]:
        return values[0]  # What follows is such as dtype=int32.
    if _Pair not in values:
        return values
    keys = values[::3]
    if values[1::3] != [_Pair] * len(keys) or len(values) % 3 or _Pair in values[2::3]:
        raise UnreadableError("gives keys to only some of its items")
    if not all(isinstance(key, str) for key in keys):
        raise UnreadableError("has a key that is no text")
    return dict(zip(map(str, keys), values[2::3], strict=True))
