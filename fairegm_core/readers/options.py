"""The user's corrections to what is guessed about their files."""

from dataclasses import dataclass
from typing import Literal

from fairegm_core.values.graph import Noun

Layout = Literal["list", "matrix", "neighbours"]

ROW_NUMBERS = "(row numbers)"
"""As `id_column`: the link ends count the rows of the node table."""
NONE = "(none)"
"""As `nodes`, `name_column` or `weight_column`: there is no such table or column."""


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """None leaves the choice to be guessed."""

    links: str | None = None
    """The file or sheet that holds the links."""
    nodes: str | None = None
    layout: Layout | None = None
    """Of the link table: a link a row, an adjacency matrix, or a node and all its neighbours."""
    source_column: str | None = None
    target_column: str | None = None
    weight_column: str | None = None
    id_column: str | None = None
    name_column: str | None = None
    first_row_number: int | None = None
    """What the link ends call the first row of a node table with no ids: 0 or 1."""
    links_header: int | None = None
    """The row that holds the headings, as a spreadsheet numbers it. 0 is no header."""
    nodes_header: int | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: Literal[".", ","] | None = None
    noun: Noun | None = None

    def for_parsing(self) -> "ReadOptions":
        """The options on which the tables themselves depend."""
        return ReadOptions(
            layout=self.layout,
            encoding=self.encoding,
            separator=self.separator,
            decimal=self.decimal,
        )


GUESS_ALL = ReadOptions()
