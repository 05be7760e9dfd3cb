"""Settings as the parameters of a URL."""

import json
from collections.abc import Callable, Mapping
from typing import Any

from fairegm_core.common.errors import FairEGMError
from fairegm_core.values.settings import Settings, settings_from_dict, settings_to_dict

_READERS: dict[str, Callable[[str], Any]] = {
    "sensitive": str,
    "method": str,
    "schedule": str,
    "lambda_f": float,
    "c": int,
    "epochs": int,
    "seed": int,
    "published": {"true": True, "false": False}.__getitem__,
    "grouping": json.loads,
    "excluded": json.loads,
    "recommender": str,
    "tolerance": float,
    "top": str,
    "aim": str,
}
SETTINGS_KEYS = tuple(_READERS)
_ALWAYS_WRITTEN = ("sensitive", "method", "seed")


def settings_to_query(settings: Settings) -> dict[str, str]:
    defaults = settings_to_dict(Settings(sensitive=""))
    values = settings_to_dict(settings) | {"top": settings.top and ",".join(map(str, settings.top))}
    return {
        key: value if isinstance(value, str) else json.dumps(value, separators=(",", ":"))
        for key, value in values.items()
        if key in _ALWAYS_WRITTEN or value != defaults[key]
    }


def settings_from_query(query: Mapping[str, str]) -> Settings:
    values = {}
    for key in query.keys() & _READERS.keys():
        try:
            values[key] = _READERS[key](query[key])
        except (KeyError, ValueError, RecursionError) as error:
            raise FairEGMError(f"Its {key} cannot be {query[key][:40]!r}.") from error
    return settings_from_dict(values)
