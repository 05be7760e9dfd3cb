"""What an auditor adds to an audit: in its file, or beside a run that visitors share."""

from typing import Any

from fairegm_core.archive.container import (
    Archive,
    DamagedError,
    Format,
    open_archive,
    require,
    write_archive,
)
from fairegm_core.common.arrays import MISSING
from fairegm_core.common.errors import FairEGMError
from fairegm_core.values.cover import Cover
from fairegm_core.values.result import Strata

FORMAT = Format(
    name="fairegm-cover", version=1, noun="cover of an audit", max_manifest=10**7, compressed=True
)
_TEXTS = ("title", "auditor", "client", "system", "period", "interests", "opinion", "advice")


def cover_to_bytes(cover: Cover, within: Strata | None) -> bytes:
    return write_archive(FORMAT, *cover_parts(cover, within))


def cover_from_bytes(data: bytes) -> tuple[Cover, Strata | None]:
    with open_archive(FORMAT, data) as archive:
        return read_cover(archive), read_strata(archive, None)


def cover_parts(cover: Cover, within: Strata | None) -> tuple[dict[str, Any], dict[str, Any]]:
    """Fields for a manifest, and arrays."""
    manifest = {
        "cover": {name: getattr(cover, name) for name in _TEXTS}
        | {"group_names": dict(cover.group_names), "hide_below": cover.hide_below},
        "within": within and {"column": within.column, "banded": within.banded},
    }
    return manifest, {"within/codes": within and within.codes}


def read_cover(archive: Archive) -> Cover:
    if "cover" not in archive.manifest:
        return Cover()
    record = archive.manifest.record("cover")
    names = record.record("group_names")
    try:
        return Cover(
            **{name: record.one(name, str) for name in _TEXTS},
            group_names={old: names.one(old, str) for old in names},
            hide_below=record.one("hide_below", int),
        )
    except FairEGMError as error:
        raise DamagedError("a field of its cover is out of range") from error


def read_strata(archive: Archive, size: int | None) -> Strata | None:
    if "within" not in archive.manifest or archive.manifest.is_null("within"):
        return None
    record = archive.manifest.record("within")
    codes = archive.ints("within/codes", (size,), lowest=MISSING, below=2**31)
    require(codes.max(initial=0) < len(codes), "within/codes holds a position that is out of range")
    return Strata(column=record.one("column", str), codes=codes, banded=record.one("banded", bool))
