"""The controls for what lists are judged by. They look and hold the same on every page."""

from functools import partial

import streamlit as st

from dashboard.parts.text import plain
from dashboard.parts.widgets import bound, control
from dashboard.session.choices import session
from fairegm_core.common.errors import FairEGMError
from fairegm_core.explain.terms import term
from fairegm_core.measure.aim import percentages
from fairegm_core.measure.standing import main_k, standard_of
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Audit
from fairegm_core.values.settings import Settings
from fairegm_core.values.standard import LINKS, LIST_LENGTH, NETWORK, Standard, as_aim

TOLERANCES = tuple(percent / 100 for percent in range(1, 51))
_TYPED = "typed"
AIMS = {NETWORK: "The whole network", LINKS: "The existing links", _TYPED: "My own shares"}


def chosen_standard(audit: Audit) -> Standard:
    controls = session().controls
    aim = _aim(audit.network, audit.settings)
    return standard_of(audit, tolerance=controls.tolerance, top=controls.top, aim=aim)


def _aim(network: Network, attribute: Settings) -> str:
    """An aim that was chosen for another audit may need links that this one lacks."""
    controls = session().controls
    if controls.aim_for(attribute) == LINKS and not len(network.train):
        controls.set_aim(NETWORK, attribute)
    return controls.aim_for(attribute)


def chosen_k(top: tuple[int, ...], nodes: int) -> int:
    k = session().controls.k
    return k if k in top else main_k(top, nodes)


def pick_tolerance(*, live: bool = False) -> float:
    tolerance = session().controls.tolerance
    st.select_slider(
        "Your tolerance",
        sorted({*TOLERANCES, tolerance}),  # A link may hold any value.
        format_func=lambda value: f"{100 * value:g}%",
        help=term("tolerance").definition,
        **control("tolerance", live=live),
    )
    return tolerance


def pick_top(usual: tuple[int, ...]) -> None:
    """`usual` stands in for a run or a link that names no lengths."""
    controls = session().controls

    def store(lengths: list[int]) -> None:
        controls.top = tuple(sorted(lengths)) or controls.top

    st.multiselect(
        term("top").label,
        range(1, LIST_LENGTH + 1),
        help=term("top").definition,
        select_all=False,
        **bound("train.top", list(controls.top or usual), store),
    )


def pick_k(top: tuple[int, ...], nodes: int) -> int:
    k = chosen_k(top, nodes)
    if len(top) > 1:
        st.segmented_control(
            term("k").label,
            top,
            required=True,
            format_func="Top {}".format,
            help=term("k").definition,
            **bound("train.k", k, partial(setattr, session().controls, "k")),
        )
    return k


def pick_k_of(audit: Audit) -> int:
    return pick_k(chosen_standard(audit).top, audit.network.size)


def pick_aim(network: Network, attribute: Settings, names: tuple[str, ...] | None = None) -> None:
    """`names` are the groups' names in the data, where they have been renamed."""
    controls, names = session().controls, names or network.group_names
    offered = [kind for kind in AIMS if kind != LINKS or len(network.train)]
    aim = _aim(network, attribute)

    def store(kind: str) -> None:
        typed = (f"{n}={p}%" for n, p in zip(names, percentages(network), strict=True))
        controls.set_aim(as_aim(",".join(typed)) if kind == _TYPED else kind, attribute)

    kind = st.selectbox(
        term("aim").label,
        offered,
        format_func=AIMS.__getitem__,
        help=term("aim").definition,
        **bound("train.aim", aim if aim in AIMS else _TYPED, store),
    )
    if kind != _TYPED:
        return
    with st.form(f"train.shares.{aim}", border=False):
        shares = zip(names, network.group_names, percentages(network, aim, names), strict=True)
        typed = [
            f"{name}={st.number_input(plain(f'Percent for {shown}'), 0.0, 100.0, now, 1.0, '%g')}%"
            for name, shown, now in shares
        ]
        if st.form_submit_button("Use these shares"):
            try:
                controls.set_aim(as_aim(",".join(typed)), attribute)
            except FairEGMError as error:
                st.error(plain(str(error)))
            else:
                st.rerun()
