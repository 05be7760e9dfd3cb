"""The table of pages, and the ways from one to another."""

from dataclasses import dataclass, field
from importlib import import_module
from types import ModuleType
from typing import NoReturn

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard.session.choices import session


@dataclass(frozen=True)
class View:
    title: str
    icon: str
    section: str
    start: dict[str, str] = field(default_factory=dict)
    """What our own links add to its address."""


VIEWS = {
    "data": View("Data", "hub", "Set up"),
    "train": View("Train", "play_circle", "Set up"),
    "own_lists": View("Your own lists", "upload_file", "Set up"),
    "findings": View("Findings", "fact_check", "Results"),
    "tradeoff": View("Trade-off", "balance", "Results"),
    "over_time": View("Over time", "timeline", "Results"),
    "embeddings": View("Embeddings", "scatter_plot", "Results"),
    "modifications": View("Modifications", "tune", "Results"),
    "people": View("People", "person_search", "Results"),
    "learn": View("Learn", "school", "More", {"model": "Ranker"}),
    "history": View("Past audits", "history", "More"),
}
"""Each is the module of that name in dashboard.views, with a function `show`."""
FIRST = "data"


def page(name: str) -> st.Page:
    def show() -> None:
        view_module(name).show()

    # No icon here: the browser would fetch it from Google for its tab.
    return st.Page(show, title=VIEWS[name].title, url_path=name, default=name == FIRST)


def view_module(name: str) -> ModuleType:
    return import_module(f"dashboard.views.{name}")


def draw_menu(place: DeltaGenerator) -> None:
    # Streamlit's own menu drops the URL's parameters, and putting them back would cost the user
    # a second press of Back for every page.
    with place.container(gap="xsmall"):
        st.subheader("FairEGM", anchor=False)
        section = None
        for name, view in VIEWS.items():
            if view.section != section:
                section = view.section
                st.space("xsmall")
                st.caption(section)
            link_to(name, view.title)


def go_to(page_name: str) -> NoReturn:
    st.switch_page(page(page_name), query_params=_query(page_name))


def link_to(page_name: str, label: str) -> None:
    icon = f":material/{VIEWS[page_name].icon}:"
    st.page_link(page(page_name), label=label, icon=icon, query_params=_query(page_name))


def _query(page_name: str) -> dict[str, str]:
    return session().address | VIEWS[page_name].start
