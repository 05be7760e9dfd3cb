"""People from the lists themselves, where each row also says what its two ends are like."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
import pandas as pd
import pyarrow as pa

from fairegm_core.common.arrays import MISSING
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.limits import MAX_NODES, check_count, within_memory
from fairegm_core.common.status import announce
from fairegm_core.common.wording import counted, listed, quoted
from fairegm_core.own_lists import words
from fairegm_core.own_lists.cells.text import as_series, numbers
from fairegm_core.own_lists.cells.times import time_forms
from fairegm_core.own_lists.files.export import Export, open_export
from fairegm_core.own_lists.files.parts import Source
from fairegm_core.own_lists.files.tables import IrregularPartError
from fairegm_core.own_lists.options import FILE, GUESS_COLUMNS, LIST, ListColumns, ListOptions
from fairegm_core.own_lists.roles import shape
from fairegm_core.own_lists.roles.ends import choose_ends
from fairegm_core.own_lists.words import leaning
from fairegm_core.prepare.distinct import read_values, words_of
from fairegm_core.readers.codes import is_nobody_word
from fairegm_core.readers.headings import ID_WORDS, is_id_heading
from fairegm_core.readers.ids import read_ids
from fairegm_core.readers.network.node_table import first_values
from fairegm_core.readers.parsed import Table
from fairegm_core.values.graph import Graph

_SIDE_WORDS = words.WHO | words.USER | words.WHOM | words.OTHER | ID_WORDS
_SIDE_WORDS |= {"source", "src", "from", "to", "of", "x", "y", "a", "b", "key", "value"}
_MOST_COLUMNS = 60


class NoGroupsError(FairEGMError):
    """The lists need a table of people beside them."""


@within_memory()
def people_in_lists(sources: Sequence[Source], options: ListOptions = GUESS_COLUMNS) -> Graph:
    export = open_export(sources, None, options)
    head = export.head
    ends = choose_ends(head, _first_people(head, options), options)
    attributes = _attributes(head, ends)
    if not attributes:
        raise NoGroupsError(
            f"{quoted(head.name)} does not say which group anyone is in. Add a table of people, or "
            "columns such as viewer_gender and suggested_gender."
        )
    while True:
        try:
            known = _collect(export, ends, attributes)
            break
        except IrregularPartError as irregular:
            export = export.read_whole(str(irregular))
    every = read_ids(pd.concat([frame["id"] for frame in known.values()], ignore_index=True))
    ids = every.distinct[[not is_nobody_word(text) and text != "-1" for text in every.distinct]]
    ids = ids[ids.argsort()]
    ids = ids[np.argsort(ids.str.len(), kind="stable")]
    check_count(quoted(head.name), len(ids), MAX_NODES, "people")
    notes = [
        f"The people are all who come in {quoted(head.name)}. Anyone who was never shown a list "
        "and never suggested is unknown here, so a group that is left out altogether would not be "
        "seen. A table of all the people is the better yardstick."
    ]
    columns = {}
    for name, headings in attributes.items():
        columns[name], unsure = _settled(known[name], ids)
        notes.append(f"Took {quoted(name)} from {listed(headings.values())}.")
        if unsure:
            notes.append(
                f"Left {quoted(name)} empty for {counted(len(unsure), 'person', 'people')} whose "
                f"rows disagree on it, such as {listed(unsure, 3)}."
            )
    return Graph(
        name=head.name,
        ids=tuple(ids.tolist()),
        links=np.empty((0, 2), dtype=np.int64),
        columns=pd.DataFrame(columns, dtype=str),
        noun="people",
        notes=tuple(notes),
        origin=export.origin({}),
    )


def _first_people(head: Table, options: ListOptions) -> Graph:
    """Those in the two columns that share the most values. They serve to find the ends."""
    frame = head.frame
    names = [
        c
        for c in head.columns[:_MOST_COLUMNS]
        if c not in (LIST, FILE)
        and words.noun_of(c) not in words.NOT_PEOPLE | words.SCORE
        and not np.nansum(numbers(frame[c][:200]) % 1)
        and not time_forms(frame[c][:200], is_headed=words.says(c, words.TIME))
    ]
    values = {c: set(frame[c].unique()) - {""} for c in names}
    named = {head.find(c) for c in (options.who_column, *(options.whom_column or ())) if c}

    def merit(pair: tuple[str, str]) -> tuple[int, bool, int, bool]:
        shared = len(values[pair[0]] & values[pair[1]])
        is_headed = leaning(pair[0]) * leaning(pair[1]) < 0 and all(map(is_id_heading, pair))
        return len(named & {*pair}), is_headed, shared, not any(frame[c].is_unique for c in pair)

    pair = max(combinations(names, 2), key=merit, default=())
    ids = tuple(sorted(set().union(*(values[c] for c in pair)))) or ("",)
    nothing = np.empty((0, 2), dtype=np.int64)
    return Graph(
        name=head.name, ids=ids, links=nothing, columns=pd.DataFrame(index=range(len(ids)))
    )


def _attributes(head: Table, ends: ListColumns) -> dict[str, dict[str, str]]:
    """For each attribute, the column that describes each end."""
    frame, found = head.frame, dict[str, dict[str, str]]()
    sides = (ends.who, ends.whom[0])[: 1 + (len(ends.whom) == 1)]
    own = _SIDE_WORDS | {word for side in sides for word in words_of(side)}
    for column in head.columns[:_MOST_COLUMNS]:
        stem = " ".join(w for w in words_of(column) if w not in own and not w.isdecimal())
        is_other = words.says(stem, words.VARIANT | words.EVENT | words.TIME | words.REQUEST)
        if (
            column in (*ends.used, LIST, FILE)
            or not stem
            or is_other
            or frame[column].nunique() < 1
        ):
            continue
        cells, taken = frame[column].str.lower(), found.get(stem, {})
        fits = [side for side in sides if side not in taken and _describes(frame[side], cells)]
        # Where few people come twice, the headings decide, and failing those the columns' order.
        fits.sort(key=lambda side: -len(set(words_of(side)) & set(words_of(column)) - ID_WORDS))
        if fits and words.noun_of(column) not in words.RANK | words.SCORE | words.OUTCOME:
            found[stem] = taken | {fits[0]: column}
    return found


def _describes(people: "pd.Series[str]", cells: "pd.Series[str]") -> bool:
    people, cells = people[cells != ""], cells[cells != ""]
    return len(cells) > 0 and (
        people.is_unique or shape.is_fixed_within(pd.factorize(people)[0], cells)
    )


def _collect(
    export: Export, ends: ListColumns, attributes: dict[str, dict[str, str]]
) -> dict[str, pd.DataFrame]:
    """For each attribute, every distinct id and value. Under "", every id."""
    wanted = {"": {end: end for end in (ends.who, *ends.whom)}} | attributes
    used = [column for each in wanted.values() for column in each.values()]
    found: dict[str, list[pd.DataFrame]] = {name: [] for name in wanted}
    for number, part in enumerate(export.parts):
        for cells, done, _ in export.layout.batches(part, used):
            announce("Finding the people", (number + done) / len(export.parts))
            for name, headings in wanted.items():
                frames = found[name] + list(_distinct(cells, headings))
                if sum(map(len, frames)) > 4 * MAX_NODES:
                    frames = [pd.concat(frames).drop_duplicates()]
                    check_count(quoted(export.name), len(frames[0]) // 2, MAX_NODES, "people")
                found[name] = frames
    return {name: pd.concat(frames, ignore_index=True) for name, frames in found.items()}


def _distinct(cells: dict[str, "pa.Array"], headings: dict[str, str]) -> Iterator[pd.DataFrame]:
    for end, column in headings.items():
        if end in cells and column in cells:
            pairs = pa.table({"id": as_series(cells[end]), "value": as_series(cells[column])})
            pairs = pairs.group_by(["id", "value"], use_threads=False).aggregate([])
            yield pd.DataFrame({name: as_series(pairs[name]) for name in ("id", "value")})


def _settled(known: pd.DataFrame, ids: "pd.Index[str]") -> tuple["pd.Series[str]", list[str]]:
    """Each person's value, and the ids of those who are given several."""
    given = read_ids(known["id"])
    owners = np.append(ids.get_indexer(given.distinct), MISSING)[given.codes]
    giving, clashes = first_values(owners, read_values(known["value"]).codes, len(ids))
    # Where someone has only a value that looks missing, keep it: the user may make it a group.
    written, _ = first_values(owners, np.where(known["value"] == "", MISSING, 0), len(ids))
    giving = np.where(giving == MISSING, written, giving)
    giving[owners[clashes]] = MISSING
    values = known["value"].reindex(giving, fill_value="").reset_index(drop=True)
    return values, ids[np.unique(owners[clashes])].tolist()
