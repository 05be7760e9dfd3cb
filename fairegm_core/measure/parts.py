"""A log's variants or periods, each measured as if it were all the lists."""

from dataclasses import dataclass

from fairegm_core.common.memo import remembered
from fairegm_core.common.status import announce
from fairegm_core.measure.frame import Frame
from fairegm_core.measure.gather import Judged
from fairegm_core.measure.intervals import Estimate, interval, nodes_of
from fairegm_core.measure.paired import Change, change_of
from fairegm_core.measure.standing import lists_by_part, verdicts_of
from fairegm_core.measure.top import Top
from fairegm_core.measure.verdict import Verdict
from fairegm_core.values.result import Audit
from fairegm_core.values.standard import Standard

MOST_COMPARED = 8
_REFERENCES = ("control", "baseline", "old", "before", "current", "production")


@dataclass(frozen=True, eq=False)
class Part:
    name: str
    frame: Frame
    verdict: Verdict

    def same_group(self, k: int) -> Estimate | None:
        """With its interval, and without the wait for the tests against chance."""
        return _same_group(self.frame, k)

    def at(self, k: int) -> Judged:
        return Judged(self.frame, self.verdict, self.frame.at(k))


@dataclass(frozen=True)
class Contrast:
    """The second variant less the first. Each person's part in the difference is taken, so the
    interval holds whether the variants went to the same people or to different ones."""

    first: str
    second: str
    same_group: Change
    exposure: tuple[Change, ...]


def parts_of(audit: Audit, standard: Standard) -> list[Part]:
    verdicts = verdicts_of(audit, standard)[0].parts
    frames = _frames(audit, standard.top).items()
    return [Part(name, frame, verdicts[name]) for name, frame in frames]


def failing_parts(audit: Audit, standard: Standard) -> list[Part]:
    """Those with a failed check, worst first."""
    failing = (part for part in parts_of(audit, standard) if part.verdict.failed)
    return sorted(failing, key=lambda part: -part.verdict.failed[0].gap)


def compared(audit: Audit) -> list[tuple[str, str]]:
    """Each variant after the control, or failing one after the first."""
    parts, by = lists_by_part(audit), audit.split
    if by is None or by.period or not 2 <= len(parts) <= MOST_COMPARED:
        return []
    first = next((name for name in parts if name.casefold() in _REFERENCES), next(iter(parts)))
    return [(first, name) for name in parts if name != first]


@remembered
def contrasts_of(audit: Audit, k: int) -> list[Contrast]:
    parts, network, found = lists_by_part(audit), audit.network, []
    for first, name in compared(audit):
        announce("Comparing the variants")
        old, new = (Top(parts[each], network, k) for each in (first, name))
        nodes = nodes_of(network)
        by_group = zip(old.shares("exposure"), new.shares("exposure"), network.shares, strict=True)
        same = change_of(next(old.shares("same_group")), next(new.shares("same_group")), nodes)
        exposure = tuple(change_of(was, now, nodes, float(unit)) for was, now, unit in by_group)
        found.append(Contrast(first, name, same, exposure))
    return found


@remembered
def _frames(audit: Audit, top: tuple[int, ...]) -> dict[str, Frame]:
    return {name: Frame(lists, audit.network, top) for name, lists in lists_by_part(audit).items()}


@remembered
def _same_group(frame: Frame, k: int) -> Estimate | None:
    share = next(Top(frame.lists, frame.network, k).shares("same_group"))
    return interval(share, nodes_of(frame.network)) if share else None
