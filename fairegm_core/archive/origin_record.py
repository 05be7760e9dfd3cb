"""Which files were read, as the stored formats spell it."""

import re
from typing import Any

from fairegm_core.archive.container import Record, require
from fairegm_core.values.origin import Origin


def origin_record(origin: Origin) -> dict[str, Any]:
    return {
        "files": [{"name": name, "sha256": checksum} for name, checksum in origin.files],
        "options": [{"flag": flag, "value": value} for flag, value in origin.options],
    }


def read_origin(parent: Record, key: str) -> Origin | None:
    if key not in parent or parent.is_null(key):
        return None
    files, options = (parent.record(key).records(part) for part in ("files", "options"))
    origin = Origin(
        tuple((file.one("name", str), file.one("sha256", str)) for file in files),
        tuple((option.one("flag", str), option.optional("value", str)) for option in options),
    )
    require(origin.files, "no file is named as its source")
    # A reader may paste these into a terminal, as part of the report's command.
    require(all(re.fullmatch("--[a-z-]+", flag) for flag, _ in origin.options), "a flag is unknown")
    return origin
