"""The checks, in order: each may rely on those above it having found nothing."""

from fairegm_core.readers.checks.draft import Draft, Remedy
from fairegm_core.readers.checks.ends import empty_ends, several_waves, unlikely_end
from fairegm_core.readers.checks.kinds import two_kinds
from fairegm_core.readers.checks.nobody import codes_for_nobody
from fairegm_core.readers.checks.restarts import restarting_ids
from fairegm_core.readers.checks.tables import more_headings, unused_node_table
from fairegm_core.readers.checks.ties import (
    every_pair_linked,
    ignored_answers,
    rows_of_several_kinds,
)
from fairegm_core.readers.question import QuestionError

CHECKS = (
    unused_node_table,
    more_headings,
    unlikely_end,
    empty_ends,
    several_waves,
    codes_for_nobody,
    restarting_ids,
    ignored_answers,
    two_kinds,
    rows_of_several_kinds,
    every_pair_linked,
)


def judge(draft: Draft) -> Remedy | None:
    """None if the reading shows no sign of being wrong. Raises a question if two are plausible."""
    finding = next(filter(None, (check(draft) for check in CHECKS)), None)
    if isinstance(finding, QuestionError):
        raise finding
    return finding
