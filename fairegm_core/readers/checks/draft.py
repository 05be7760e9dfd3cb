"""What a check looks at, and what it may find."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from fairegm_core.readers.network.join import Join
from fairegm_core.readers.network.link_table import Links
from fairegm_core.readers.options import ReadOptions
from fairegm_core.readers.parsed import Table
from fairegm_core.readers.question import QuestionError
from fairegm_core.readers.two_kinds.signs import TwoKinds, find_two_kinds


@dataclass(frozen=True, eq=False, kw_only=True)
class Draft:
    """The likeliest reading, before it is believed."""

    tables: Sequence[Table]
    options: ReadOptions
    links: Links
    node_tables: Sequence[Table]
    join: Join | None

    @cached_property
    def two_kinds(self) -> TwoKinds | None:
        return None if self.options.same_kind else find_two_kinds(self.links, self.join)

    @property
    def known_ids(self) -> "pd.Index[str] | None":
        join = self.join
        return join.table.ids(join.column).distinct if join and join.by_id else None


@dataclass(frozen=True)
class Remedy:
    """The one other reading that clears the sign."""

    changes: Mapping[str, Any]
    """Only options that are still unset, so that no remedy is taken twice."""
    note: str


Finding = Remedy | QuestionError | None
