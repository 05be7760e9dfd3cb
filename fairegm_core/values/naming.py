"""Putting a cover on an audit. The groups are renamed in it, so all that shows it follows."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.wording import NO_GROUP_NAME, listed, quoted
from fairegm_core.values.cover import Cover
from fairegm_core.values.result import Audit


def with_cover(audit: Audit, cover: Cover) -> Audit:
    """The audit with these names and fields, in place of any that it had."""
    network, names = audit.network, renamed(names_in_data(audit), cover)
    if names != network.group_names:
        network = replace(network, group_names=names)
    return replace(audit, network=network, cover=cover)


def names_in_data(audit: Audit) -> tuple[str, ...]:
    old = {new: old for old, new in audit.cover.group_names.items()}
    return tuple(old.get(name, name) for name in audit.network.group_names)


def renamed(names: Sequence[str], cover: Cover) -> tuple[str, ...]:
    if unknown := [name for name in cover.group_names if name not in names]:
        raise FairEGMError(
            f"There is no group {quoted(unknown[0])} to rename. Choose from {listed(names, 50)}."
        )
    if NO_GROUP_NAME in cover.group_names.values():
        raise FairEGMError(
            f"{quoted(NO_GROUP_NAME)} means those who have none. Choose another name."
        )
    new = tuple(cover.group_names.get(name, name) for name in names)
    [(commonest, count)] = Counter(new).most_common(1)
    if count > 1:
        raise FairEGMError(
            f"Two groups would be called {quoted(commonest)}. Give each its own name."
        )
    return new


def title_of(audit: Audit) -> str:
    return audit.cover.title or f"Audit of {audit.network.name} by {audit.network.attribute}"
