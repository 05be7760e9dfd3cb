"""How the lists were read, and all that was merged, dropped or odd, in sentences."""

from collections.abc import Iterator, Sequence

import numpy as np

from fairegm_core.common.arrays import MISSING
from fairegm_core.common.wording import counted, joined, listed, quoted
from fairegm_core.own_lists.cells.times import DAY, NO_TIME, day_text
from fairegm_core.own_lists.files.export import Export
from fairegm_core.own_lists.options import LIST, ListColumns, ListOptions
from fairegm_core.own_lists.reading import Reading
from fairegm_core.own_lists.rows.locate import MOST_STRANGERS
from fairegm_core.values.graph import Graph
from fairegm_core.values.log import SHOWINGS


def source_note(export: Export, columns: ListColumns) -> str:
    if len(columns.whom) > 1:
        order = "by its columns"
    elif columns.rank:
        order = f"by {quoted(columns.rank)}, lowest first"
    elif columns.score:
        order = f"by {quoted(columns.score)}, highest first"
    elif columns.request == LIST:
        order = "as it is written"
    else:
        order = "as the rows come, since no column is a rank or a score"
    parts = f", in {len(export.parts):,} parts" if len(export.parts) > 1 else ""
    return (
        f"The lists come from {quoted(export.name)}{parts}. {quoted(columns.who)} is who was shown "
        f"a suggestion, and {listed(columns.whom, 3)} whom. Each list is ordered {order}."
    )


def count_notes(
    reading: Reading, graph: Graph, options: ListOptions, strangers: Sequence[str]
) -> Iterator[str]:
    counts, columns = reading.counts, reading.columns
    role = "rank" if columns.rank else "score"
    if options.pairs == "both":
        yield "Each pair is listed once, and counts in both people’s lists."
    if columns.shown is not None:
        hidden = counted(counts["hidden"], "row")
        yield f"Left out {hidden} with no yes under {quoted(columns.shown)}."
    if columns.only:
        kept = joined([f"{quoted(name)} is {listed(values)}" for name, values in columns.only])
        yield f"Kept the rows where {kept}, and left out {counts['others']:,}."
    if options.blend:
        yield f"As asked, all values of {listed(options.blend)} count together."
    if columns.padding is not None:
        places = counted(counts["padding"], "place")
        yield f"Took {quoted(columns.padding)} to mean nobody, in {places}."
    if strangers:
        every, keeps_places = counts["suggestions"], reading.is_log and columns.has_places
        yield (
            f"The graph lacks {'at least ' * (len(strangers) >= MOST_STRANGERS)}"
            f"{counted(len(strangers), 'id')} of the lists, such as {listed(strangers[:3])}. That "
            f"leaves out {every - counts['known']:,} of the {every:,} suggestions, and "
            + ("their places stay empty." if keeps_places else "the later ones in a list move up.")
        )
    linked = "Left out" if options.existing_links == "drop" else "Kept"
    for key, thing, sentence in (
        ("no_list", "record", "Found no list in {}."),
        ("unordered", "row", f"Put last in its list, for want of a {role}: {{}}."),
        ("unplaced", "row", "Left out {} with no place."),
        (
            "tied",
            "row",
            f"Kept in the file’s order, as the {role} ties with another in the same list: {{}}.",
        ),
        ("to_self", "suggestion", "Left out {} of someone to themselves."),
        ("repeats", "repeat", "Merged {} in a list, keeping the best place."),
        ("further_lists", "further list", "Merged {} into the person’s first."),
        ("twice", "repeat", "Kept {} of someone in the same list."),
        ("copies", "row", "Counted {} that the log has twice for one time as shown again."),
        ("linked", "suggestion", f"{linked} {{}} of someone who is already linked."),
        ("stray_clicks", "outcome", "Left out {} that no showing came before."),
        (
            "beyond",
            "suggestion",
            f"Kept the first {reading.rows.shape[1]:,} places of each list, which leaves out {{}}.",
        ),
    ):
        if counts[key]:
            yield sentence.format(counted(counts[key], thing))
    yield from _length_notes(reading, graph)


def _length_notes(reading: Reading, graph: Graph) -> Iterator[str]:
    people = np.count_nonzero(np.diff(reading.owners)) + 1
    if reading.is_log and len(reading.rows) > people:
        yield (
            f"{SHOWINGS}: {len(reading.rows):,} lists were shown to {people:,} "
            f"{graph.noun}{_span(reading)}."
        )
    lengths = (reading.rows != MISSING).sum(axis=1, dtype=np.int32)
    shortest, longest = int(lengths.min()), int(lengths.max())
    if shortest == longest:
        yield f"Every list holds {counted(longest, 'suggestion')}."
    else:
        yield (
            f"The lists hold from {shortest:,} to {longest:,} suggestions. Every suggestion counts "
            "once, so a longer list weighs more in a share."
        )
    if without := len(graph.ids) - people:
        yield (
            f"There is no list for {without:,} of the {len(graph.ids):,} {graph.noun}. They can "
            "still be suggested, and count in their group’s size."
        )


def _span(reading: Reading) -> str:
    if reading.times is None or not len(times := reading.times[reading.times != NO_TIME]):
        return ""
    first, last = (day_text(int(time) // DAY) for time in (times.min(), times.max()))
    return f", on {first}" if first == last else f", from {first} to {last}"
