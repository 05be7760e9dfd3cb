"""The user's corrections to what is guessed about their files."""

from dataclasses import dataclass
from typing import Literal

from fairegm_core.values.graph import Noun

Layout = Literal["list", "matrix", "neighbours"]

ROW_NUMBERS = "(row numbers)"
"""As `id_column`: the link ends count the rows of the node table."""
NONE = "(none)"
"""As `nodes`, `name_column` or `weight_column`: there is no such table or column.
In `nobody` or `id_within`: there is none, whatever it looks like."""
ANY = "(any)"
"""As `weight_column`: a yes in any yes/no column. As `nominations`: all of them.
As a value in `no_link`: whatever is not a gap."""
NEGATIVE = "(negative)"
"""As a value in `no_link`: any number below 0."""
LAST_ROW = "(last row)"
"""In `no_link`: a pair that has several rows is a link only if its last row is one."""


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
    link_shared: int | None = None
    """For two kinds of node: link two of one kind that share at least this many of the other."""
    same_kind: bool | None = None
    """Both ends are one kind of node, although they look like two."""
    nobody: tuple[str, ...] | None = None
    """The ends that mean "named nobody"."""
    no_link: tuple[str, ...] | None = None
    """The values in the weight column that mean no link, beside 0 and "no". For any column,
    write "status=blocked", or "status=(none)" if all its values are links."""
    nominations: str | None = None
    """One set of a survey's columns, with * for their number, as in w1_friend*."""
    id_within: tuple[str, ...] | None = None
    """The columns, such as a school, within which the ids restart."""
    empty_ends: Literal["above", "drop"] | None = None
    """Whether an empty first end repeats the one above it."""

    def __post_init__(self) -> None:
        for name in ("nobody", "no_link", "id_within"):
            # One value may be given bare, and several in a list.
            if (given := getattr(self, name)) is not None:
                values = given if isinstance(given, list | tuple) else [given]
                object.__setattr__(self, name, tuple(map(str, values)))

    def for_parsing(self) -> "ReadOptions":
        """The options on which the tables themselves depend."""
        return ReadOptions(
            layout=self.layout,
            encoding=self.encoding,
            separator=self.separator,
            decimal=self.decimal,
        )


GUESS_ALL = ReadOptions()
