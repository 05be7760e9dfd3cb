"""A question on how to read the user's file: a few of its rows, and a button for each answer."""

from collections.abc import Callable

import streamlit as st

from dashboard.parts.text import plain
from fairegm_core.readers.question import Answer, QuestionError


def show_question(question: QuestionError, on_answer: Callable[[Answer], None], key: str) -> None:
    with st.container(border=True):
        st.subheader("One question before the audit", anchor=False)
        st.markdown(plain(question.text))
        rows, answers = st.columns(2, gap="large")
        if question.rows is not None:
            rows.dataframe(question.rows, hide_index=True, row_height=26)
            rows.caption("A few of your rows.")
        for place, answer in enumerate(question.answers):
            outcome = f" ({answer.outcome})" if answer.outcome else ""
            answers.button(
                plain(answer.label + outcome),
                key=f"{key}.answer.{place}",
                on_click=on_answer,
                args=(answer,),
                width="stretch",
            )
