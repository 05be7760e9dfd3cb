"""Asks what to do with links that join two kinds of node."""

from fairegm_core.common.limits import MAX_LINKS
from fairegm_core.common.wording import counted, quoted
from fairegm_core.readers.checks.draft import Draft, Finding
from fairegm_core.readers.question import Answer, QuestionError
from fairegm_core.readers.two_kinds.shared import Counts, count_shared
from fairegm_core.readers.two_kinds.sides import Side, split_sides


def two_kinds(draft: Draft) -> Finding:
    links = draft.links
    if draft.options.link_shared is not None or (kinds := draft.two_kinds) is None:
        return None
    kept, other = split_sides(links, draft.join, draft.node_tables, kinds)
    counts = count_shared(kept, other)
    nearby = (counts.proposal, counts.proposal + 1, counts.proposal - 1)
    answers = [
        _answer(kept, counts, least)
        for least in nearby
        if least >= 1 and 0 < counts.at(least) <= MAX_LINKS
    ]
    if kinds.column is None and other.name and other.attributes and kept.tables:
        table, turned = other.tables[0], count_shared(other, kept)
        if table.name != links.table.name and turned.at(turned.proposal):
            answers.append(_answer(other, turned, turned.proposal, nodes=table.name))
    if not kinds.stated or not answers:
        answers.append(Answer("Both ends are the same kind of node", {"same_kind": True}))
    return QuestionError(
        f"{quoted(links.table.name)} {'joins' if kinds.stated else 'seems to join'} two kinds of "
        f"node, such as people and clubs: {kinds.reason}. Recommendations of items are not "
        "audited here, but those who have things in common can be linked. How should the links "
        "be made? If this table holds no links at all, add one that does.",
        answers,
        links.table.frame,
    )


def _answer(side: Side, counts: Counts, least: int, **more: str) -> Answer:
    whom = f"two of {quoted(side.name)}" if side.name else "two"
    return Answer(
        f"Link {whom} when they share at least {least:,}",
        {"link_shared": least, **more},
        ("" if counts.exact else "about ") + counted(counts.at(least), "link"),
    )
