"""What a log adds to lists: when each was shown, in which variant, and what came of it."""

from dataclasses import replace

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.wording import listed, quoted
from fairegm_core.own_lists import words
from fairegm_core.own_lists.cells.finder import share_of_people
from fairegm_core.own_lists.cells.outcomes import is_taken
from fairegm_core.own_lists.cells.times import time_forms
from fairegm_core.own_lists.options import FILE, LIST, PERIODS, ListColumns, ListOptions
from fairegm_core.own_lists.roles import shape
from fairegm_core.own_lists.words import says
from fairegm_core.prepare.distinct import value_key
from fairegm_core.readers.network.ties import describes
from fairegm_core.readers.options import NONE
from fairegm_core.readers.parsed import Table
from fairegm_core.readers.question import Answer, QuestionError
from fairegm_core.values.graph import Graph

_MOST_COLUMNS = 60
_FEW_VALUES = 12


def with_choices(table: Table, columns: ListColumns, options: ListOptions) -> ListColumns:
    only: dict[str, list[str]] = {}
    for condition in options.only or ():
        heading = max(
            (c for c in table.columns if condition.startswith(f"{c}=")), key=len, default=""
        )
        if "=" not in condition:
            raise FairEGMError("Write --only as COLUMN=VALUE, such as event=impression.")
        heading = heading or condition.partition("=")[0]
        only.setdefault(table.find(heading), []).append(condition[len(heading) + 1 :])
    return replace(
        columns,
        shown=_chosen(table, options.shown_column),
        padding=None if options.padding == NONE else options.padding,
        only=tuple((column, tuple(values)) for column, values in only.items()),
        outcome=_chosen(table, options.outcome_column),
        outcome_values=options.outcome_value or (),
    )


def with_time(table: Table, columns: ListColumns, options: ListOptions) -> ListColumns:
    if time := _chosen(table, options.time_column):
        if not (form := _form(table, time, options, is_headed=True)):
            raise FairEGMError(
                f"{quoted(time)} holds {listed(table.frame[time].unique()[:3])}, which are no "
                "times. Write them as in 2026-03-01 09:30:00, or let the column tell a person’s "
                "lists apart (--request-column)."
            )
        return replace(columns, time=time, time_form=form)
    times = [
        name
        for name in table.columns[:_MOST_COLUMNS]
        if options.time_column is None
        and name not in (*columns.used, LIST, FILE)
        and not says(name, words.NOT_THE_TIME | words.OUTCOME)
        and (table.frame[name] != "").mean() > 0.5
        and time_forms(table.frame[name], is_headed=says(name, words.TIME) or not table.header)
        and not (table.frame[name].nunique() > 5 and describes(table, name, columns.whom[0]))
    ]
    if not times:
        return columns
    time = max(times, key=lambda c: (says(c, words.WHOM | words.EVENT), table.frame[c].nunique()))
    return replace(columns, time=time, time_form=_form(table, time, options, is_headed=True))


def with_request(table: Table, columns: ListColumns, options: ListOptions) -> ListColumns:
    frame = table.frame
    if options.request_column is not None:
        return replace(columns, request=_chosen(table, options.request_column))
    if len(columns.whom) > 1 or (LIST in frame and _is_fixed(table, LIST, columns.who)):
        return replace(columns, request=LIST)
    for name in table.columns[:_MOST_COLUMNS]:
        if name in columns.used or (columns.time and says(name, frozenset({"session"}))):
            continue
        is_request = words.noun_of(name) in words.REQUEST and _is_fixed(table, name, columns.who)
        # Such as day 3, or a time of day beside the date.
        is_period = (
            words.noun_of(name) in words.TIME
            and options.time_column is None
            and not says(name, words.NOT_THE_TIME | words.OUTCOME)
            and not time_forms(frame[name], is_headed=True)
            and (not columns.time or frame[name].str.contains(":").all())
        )
        lists = shape.list_codes(frame, [columns.who, name]).max() + 1
        if (is_request or is_period) and lists <= len(frame) / 2:
            return replace(columns, request=name)
    return columns


def with_split(table: Table, columns: ListColumns, options: ListOptions) -> ListColumns:
    if options.by in (None, NONE):
        return columns
    by = str(options.by)
    if by.casefold() in PERIODS and by.casefold() not in map(str.casefold, table.columns):
        if columns.time is None:
            raise FairEGMError(
                f"{quoted(table.name)} has no column of times, so name one (--time-column), or "
                f"split by one of {listed(table.columns, 20)}."
            )
        return replace(columns, by=columns.time, by_form=columns.time_form, period=by.casefold())
    by = table.find(by)
    if by in (columns.who, *columns.whom):
        raise FairEGMError(f"{quoted(by)} holds people, so split by a variant or a time (--by).")
    form = _form(table, by, options, is_headed=says(by, words.TIME) or by == columns.time)
    return replace(columns, by=by, by_form=form, period="day" if form else None)


def with_outcome(table: Table, graph: Graph, columns: ListColumns) -> ListColumns:
    if columns.outcome is None:
        if columns.outcome_values:
            raise FairEGMError("An outcome’s value was named, so add --outcome-column.")
        return columns
    if len(columns.whom) > 1 and not _names_people(table, graph, columns.outcome):
        raise FairEGMError(
            f"Each row of {quoted(table.name)} holds a whole list, so {quoted(columns.outcome)} "
            "cannot say which suggestion was taken up. Export a row for each suggestion."
        )
    if columns.outcome_values:
        return columns
    if _names_people(table, graph, columns.outcome):
        return replace(columns, outcome_names_people=True)
    values = table.frame[columns.outcome].unique().tolist()
    if columns.outcomes_are_rows:
        kept = set(map(value_key, dict(columns.only)[columns.outcome]))
        values = [value for value in values if value_key(value) not in kept]
    meanings = [is_taken(value) for value in values[:1000]]
    if None in meanings or (len(values) > 1 and all(meanings) and not columns.outcomes_are_rows):
        likely = sorted(filter(None, values[:_FEW_VALUES]), key=lambda value: not is_taken(value))
        raise QuestionError(
            f"Which value under {quoted(columns.outcome)} means that a suggestion was taken up?",
            [Answer(quoted(value), {"outcome_value": (value,)}) for value in likely],
            table.frame,
        )
    return columns


def _names_people(table: Table, graph: Graph, column: str) -> bool:
    cells = table.frame[column].str.split("|").explode()
    cells = cells[cells != ""].astype(str)
    is_count = cells.str.fullmatch("[0-9]").mean() > 0.9 and cells.nunique() <= _FEW_VALUES
    return not is_count and len(cells) > 0 and share_of_people(graph, cells) > 0.8


def _chosen(table: Table, name: str | None) -> str | None:
    return None if name is None or name == NONE else table.find(name)


def _is_fixed(table: Table, within: str, column: str) -> bool:
    return shape.is_fixed_within(shape.list_codes(table.frame, [within]), table.frame[column])


def _form(table: Table, column: str, options: ListOptions, *, is_headed: bool) -> str:
    forms = time_forms(table.frame[column], is_headed=is_headed)
    if len(forms) < 2:
        return "".join(forms)
    if options.date_order is None:
        example = next(cell for cell in table.frame[column] if cell)
        raise QuestionError(
            f"{quoted(table.name)} has dates such as {quoted(example)}. Which comes first?",
            [Answer("The day", {"date_order": "dmy"}), Answer("The month", {"date_order": "mdy"})],
            table.frame,
        )
    return options.date_order
