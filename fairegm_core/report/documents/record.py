"""What lets a reader check an audit: its files, its tolerance, and the command that repeats it."""

import re
import shlex
from collections.abc import Iterable
from dataclasses import asdict

from fairegm_core.explain.findings.verdict import side
from fairegm_core.measure.standing import standard_of, verdicts_of
from fairegm_core.values.grouping import number_text
from fairegm_core.values.methods import METHODS
from fairegm_core.values.origin import as_flags, given_names
from fairegm_core.values.result import Audit
from fairegm_core.values.settings import Settings
from fairegm_core.values.standard import NETWORK, Standard

_BARE = re.compile(r"[\w@+=:,./-]+", re.ASCII)
_LIVE_IN_DOUBLE_QUOTES = re.compile(r'["$`\\!]')
_NOT_RECORDED = "Not recorded: the data came from Python, or an earlier release saved this audit."


def checksums(audit: Audit) -> list[tuple[str, str]]:
    """The name and SHA-256 of each file that was read."""
    origins = filter(None, (audit.network.origin, audit.lists_origin))
    return list(dict.fromkeys(file for origin in origins for file in origin.files))


def record_rows(audit: Audit, standard: Standard) -> dict[str, str]:
    """`standard` is the one that the report judges by. A value may have several lines."""
    network = audit.network
    files = [f"{' '.join(name.split())}: {checksum}" for name, checksum in checksums(audit)]
    if network.origin is None:
        files.insert(0, f"The graph is the sample {network.sample}." if network.sample else "")
    if not _is_recorded(audit):
        files.append(f"Others are {_NOT_RECORDED.lower()}" if any(files) else _NOT_RECORDED)
    return {
        "Tolerance": tolerance_history(audit, standard),
        "Files (SHA-256)": "\n".join(filter(None, files)),
        "To repeat it": "\n".join(commands(audit)) or "No one command repeats this audit.",
    }


def tolerance_history(audit: Audit, used: Standard) -> str:
    own = standard_of(audit)
    text = "None was set before the run."
    if audit.settings.tolerance is not None:
        text = f"{own.limit} was set before the run, for the {own.lengths}."
        if used == own:
            return f"{text} This report uses the same."
        text += f" By that, the final lists are {side(verdicts_of(audit, own)[-1])} it."
    aim = "" if used.aim == own.aim else ", with another aim than the run’s"
    later = "It was changed afterwards: this" if audit.settings.tolerance else "This"
    return f"{text} {later} report uses {used.limit}, for the {used.lengths}{aim}."


def commands(audit: Audit) -> list[str]:
    """Run beside the files, they give the same figures. Empty if the sources are not known."""
    if not _is_recorded(audit):
        return []
    settings, trained_for = audit.settings, audit.trained_for
    last: dict[str, object] = {"within": audit.within.column if audit.within else None}
    if trained_for is not None:
        if trained_for.published:  # Its lists are for a part of the graph only.
            return []
        return [
            _command(audit, trained_for, _training(trained_for) | {"out": "first"}),
            _command(audit, settings, {"recommendations": "first/recommendations.csv"} | last),
        ]
    if audit.lists_origin is None:
        return [_command(audit, settings, _training(settings) | last)]
    lists: dict[str, object] = {"recommendations": given_names(audit.lists_origin)}
    if settings.tolerance is not None:
        lists |= {"method": settings.method, "tolerance": number_text(settings.tolerance)}
    return [_command(audit, settings, lists | last, audit.lists_origin.options)]


def _is_recorded(audit: Audit) -> bool:
    graph_is_known = audit.network.origin or audit.network.sample
    return bool(graph_is_known and (audit.lists_origin or not audit.uploaded))


def _training(settings: Settings) -> dict[str, object]:
    method = METHODS[settings.method]
    return {
        "recommender": settings.recommender,
        "method": settings.method,
        "tolerance": settings.tolerance,
        "lambda_f": settings.lambda_f if method.uses_lambda and not settings.searches else None,
        "c": settings.c if method.uses_c else None,
        "schedule": "joint" if settings.schedule == "joint" else None,
        "published": settings.published,
        "epochs": settings.epochs,
        "exclude": settings.excluded,
        "seed": settings.seed,
    }


def _command(
    audit: Audit,
    settings: Settings,
    chosen: dict[str, object],
    more: Iterable[tuple[str, str | None]] = (),
) -> str:
    origin, grouping = audit.network.origin, asdict(settings.grouping)
    for name in ("bands", "cross_bands"):
        if grouping[name] is not None:
            grouping[name] = ",".join(map(repr, grouping[name])) or "none"
    names = given_names(origin) if origin else [audit.network.sample or ""]
    words = ["fairegm audit", *(_quoted(f"./{n}" if n.startswith("-") else n) for n in names)]
    standard = {
        "top": settings.top and ",".join(map(str, settings.top)),
        "aim": None if settings.aim == NETWORK else settings.aim,
    }
    flags = as_flags({"sensitive": settings.sensitive} | grouping | standard | chosen)
    for flag, value in (*(origin.options if origin else ()), *flags, *more):
        # After a space, a value that starts with a dash would be read as a flag.
        joint = "=" if value and value.startswith("-") else " "
        words.append(flag if value is None else f"{flag}{joint}{_quoted(value)}")
    return " ".join(words)


def _quoted(word: str) -> str:
    """In double quotes where that is safe, since Windows knows no others."""
    if _BARE.fullmatch(word):
        return word
    return shlex.quote(word) if _LIVE_IN_DOUBLE_QUOTES.search(word) else f'"{word}"'
