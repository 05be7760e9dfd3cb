"""Settings as the parameters of a URL."""

import json
from collections.abc import Callable, Mapping
from typing import Any

from fairegm_core.errors import FairEGMError
from fairegm_core.settings import Settings, settings_from_dict, settings_to_dict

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
}
SETTINGS_KEYS = tuple(_READERS)
_ALWAYS_WRITTEN = ("sensitive", "method", "seed")


def settings_to_query(settings: Settings) -> dict[str, str]:
    defaults = settings_to_dict(Settings(sensitive=""))
    return {
        key: value if isinstance(value, str) else json.dumps(value, separators=(",", ":"))
        for key, value in settings_to_dict(settings).items()
        if key in _ALWAYS_WRITTEN or value != defaults[key]
    }


def settings_from_query(query: Mapping[str, str]) -> Settings:
    values = {}
    for key in query.keys() & _READERS.keys():
        try:
            values[key] = _READERS[key](query[key])
        except (KeyError, ValueError, RecursionError) as error:
            raise FairEGMError(f"Its {key} cannot be {query[key][:40]!r}.") from error
    settings = settings_from_dict(values)
    _check_kinds(settings)
    return settings


def _check_kinds(settings: Settings) -> None:
    """The parts that are written as JSON could hold anything."""
    grouping = settings.grouping
    cuts = [part for part in (grouping.bands, grouping.cross_bands) if part is not None]
    sound = (
        all(_all_are(part, (str,)) for part in (settings.excluded, grouping.missing, grouping.keep))
        and all(_all_are(part, (int, float)) for part in cuts)
        and isinstance(grouping.pool_below, int | None)
        and isinstance(grouping.cross, str | None)
    )
    if not sound:
        raise FairEGMError("Its choice of groups or features cannot be read.")


def _all_are(values: object, kinds: tuple[type, ...]) -> bool:
    return isinstance(values, tuple) and all(isinstance(value, kinds) for value in values)
