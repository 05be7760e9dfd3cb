"""The controls for how uploaded lists are read and split."""

from typing import Any

import streamlit as st

from dashboard.parts.widgets import bound
from dashboard.session.lists_upload import ListsUpload
from fairegm_core.own_lists.options import GUESS_COLUMNS, LIST, PERIODS
from fairegm_core.own_lists.reading import Reading
from fairegm_core.readers.options import NONE


def _control(upload: ListsUpload, option: str, value: object) -> dict[str, Any]:
    return bound(f"own_lists.{option}", value, lambda new: upload.change(**{option: new or None}))


def pick_split_and_outcome(upload: ListsUpload, reading: Reading) -> None:
    columns, options = reading.columns, upload.options
    ends = (columns.who, *columns.whom, columns.rank, columns.score, LIST)
    names = [name for name in reading.head.columns if name not in ends]
    periods = [period for period in PERIODS if columns.time and period not in names]
    for label, option, offered, chosen, hint in (
        (
            "Measure apart by",
            "by",
            [*(name for name in names if name != columns.time), *periods],
            options.by,
            "Each variant, model or period gets a verdict of its own.",
        ),
        (
            "What became of a suggestion",
            "outcome_column",
            [name for name in names if name != columns.time],
            columns.outcome,
            "A column such as clicked or accepted.",
        ),
    ):
        if offered:
            st.selectbox(
                label,
                list(dict.fromkeys(filter(None, [*offered, chosen]))),
                index=None,
                placeholder="Nothing",
                help=hint,
                **_control(upload, option, chosen),
            )


def show_corrections(upload: ListsUpload, names: list[str], reading: Reading | None) -> None:
    """`names` are the file's columns. With no reading, the boxes hold only what was chosen."""
    options, columns = upload.options, reading.columns if reading else None
    names = [name for name in names if name != LIST]
    whom = columns.whom if columns else options.whom_column or ()
    boxes = st.columns(4)
    who = columns.who if columns else options.who_column
    boxes[0].selectbox(
        "Who was shown it",
        names,
        None,
        **_control(upload, "who_column", who if who in names else None),
    )
    boxes[1].multiselect(
        "Who was suggested",
        names,
        help="Choose several, best first, if each row holds a whole list.",
        **_control(upload, "whom_column", [name for name in whom if name in names]),
    )
    more = st.columns(4)
    for box, label, role in (
        (boxes[2], "Rank (lowest is best)", "rank"),
        (boxes[3], "Score (highest is best)", "score"),
        (more[0], "When it was shown", "time"),
    ):
        chosen = (getattr(columns, role) or NONE) if columns else getattr(options, f"{role}_column")
        box.selectbox(
            label,
            [NONE, *names],
            index=None,
            disabled=len(whom) > 1 and role != "time",
            **_control(upload, f"{role}_column", chosen if chosen in (NONE, *names) else None),
        )
    for box, label, option, example in (
        (more[1], "Separator", "list_separator", "Such as ; or tab"),
        (more[2], "Encoding", "list_encoding", "Such as cp1250"),
    ):
        value = getattr(options, option) or ""
        box.text_input(label, placeholder=example, **_control(upload, option, value))


def offer_undo(upload: ListsUpload) -> None:
    if upload.options != GUESS_COLUMNS:
        st.button("Undo my choices", on_click=setattr, args=(upload, "options", GUESS_COLUMNS))
