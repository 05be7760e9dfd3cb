"""The roles, in the order in which each helps to find the next."""

from fairegm_core.own_lists.options import ListColumns, ListOptions
from fairegm_core.own_lists.roles import checks, showings
from fairegm_core.own_lists.roles.ends import choose_ends
from fairegm_core.own_lists.roles.order import with_order
from fairegm_core.own_lists.roles.splits import split_question, watched_columns
from fairegm_core.readers.parsed import Table
from fairegm_core.values.graph import Graph


def choose_columns(head: Table, graph: Graph, options: ListOptions) -> ListColumns:
    """Raises a question where the first rows can be read in two ways."""
    columns = choose_ends(head, graph, options)
    checks.check_layout(head, columns)
    checks.check_people(head, graph, columns, options)
    columns = showings.with_choices(head, columns, options)
    columns = showings.with_time(head, columns, options)
    columns = showings.with_request(head, columns, options)
    columns = showings.with_split(head, columns, options)
    checks.check_padding(head, graph, columns, options)
    seen = {c: head.frame[c].unique().tolist() for c in watched_columns(head, columns, options)}
    if question := split_question(head, graph, columns, options, seen):
        raise question
    columns = with_order(head, showings.with_outcome(head, graph, columns), options)
    checks.check_shown(head, columns, options)
    return columns
