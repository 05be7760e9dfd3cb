"""Settings as the audit file spells them."""

from typing import Any

from fairegm_core.archive.container import Record
from fairegm_core.common.errors import FairEGMError
from fairegm_core.values.grouping import Grouping
from fairegm_core.values.settings import Settings
from fairegm_core.values.standard import NETWORK


def settings_record(settings: Settings) -> dict[str, Any]:
    grouping = settings.grouping
    return {
        "sensitive": settings.sensitive,
        "method": settings.method,
        "schedule": settings.schedule,
        "lambda_f": settings.lambda_f,
        "c": settings.c,
        "epochs": settings.epochs,
        "seed": settings.seed,
        "published": settings.published,
        "excluded": settings.excluded,
        "recommender": settings.recommender,
        "tolerance": settings.tolerance,
        "top": settings.top,
        "aim": settings.aim,
        "grouping": {
            "bands": grouping.bands,
            "pool_below": grouping.pool_below,
            "missing": grouping.missing,
            "keep": grouping.keep,
            "cross": grouping.cross,
            "cross_bands": grouping.cross_bands,
        },
    }


def read_settings(record: Record, version: int) -> Settings:
    grouping = record.record("grouping")

    def cuts(key: str) -> tuple[float, ...] | None:
        return None if grouping.is_null(key) else grouping.many(key, float)

    try:
        return Settings(
            sensitive=record.one("sensitive", str),
            method=record.one("method", str),
            schedule=record.one("schedule", str),
            lambda_f=record.one("lambda_f", float),
            c=record.one("c", int),
            epochs=record.optional("epochs", int),
            seed=record.one("seed", int),
            published=record.one("published", bool),
            excluded=record.many("excluded", str),
            recommender="autoencoder" if version < 2 else record.one("recommender", str),
            tolerance=None if version < 2 else record.optional("tolerance", float),
            top=None if version < 3 or record.is_null("top") else record.many("top", int),
            aim=NETWORK if version < 3 else record.one("aim", str),
            grouping=Grouping(
                bands=cuts("bands"),
                pool_below=grouping.optional("pool_below", int),
                missing=grouping.many("missing", str),
                keep=grouping.many("keep", str),
                cross=grouping.optional("cross", str),
                cross_bands=cuts("cross_bands"),
            ),
        )
    except FairEGMError as error:
        raise FairEGMError(
            "This audit file has settings that this FairEGM does not know, so it is damaged or "
            "from a newer release. Update FairEGM, or use another copy of the file."
        ) from error
