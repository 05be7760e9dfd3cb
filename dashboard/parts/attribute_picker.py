"""The controls that choose the attribute, its groups and the features, on any page."""

from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from dashboard.parts.text import plain
from dashboard.parts.widgets import bound
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.memo import remembered
from fairegm_core.common.wording import quoted
from fairegm_core.prepare.attributes import list_attributes, suggest_attribute
from fairegm_core.prepare.distinct import read_values
from fairegm_core.prepare.features import FeaturePlan, left_out_notes, plan_features
from fairegm_core.prepare.membership import Membership, default_bands, no_attribute
from fairegm_core.samples.table import SAMPLES
from fairegm_core.values.graph import Graph
from fairegm_core.values.grouping import Grouping, bands_text, parse_bands
from fairegm_core.values.recommenders import OWN_VECTORS
from fairegm_core.values.settings import Settings

_CHOICE = "attribute.choice"
_MOST_LISTED_GROUPS = 8
_MOST_OFFERED_VALUES = 300


@dataclass
class _Choice:
    """Kept apart from the widgets, which lose their values on a change of page."""

    graph: tuple[object, ...]
    settings: Settings
    usable: bool = True
    typing_error: str | None = None


@dataclass
class _Facts:
    """What has been worked out about one graph, so that a click need not do it again."""

    columns: list[str]
    suggested: str | None


def remember_attribute(graph: Graph, settings: Settings) -> None:
    chosen = Settings(
        sensitive=settings.sensitive, grouping=settings.grouping, excluded=settings.excluded
    )
    st.session_state[_CHOICE] = _Choice(_outline(graph), chosen)


def chosen_attribute(graph: Graph) -> Settings | None:
    choice: _Choice | None = st.session_state.get(_CHOICE)
    is_chosen = choice and choice.usable and choice.graph == _outline(graph)
    return _for(graph, choice.settings) if choice and is_chosen else None


def _for(graph: Graph, settings: Settings) -> Settings:
    return replace(settings, recommender=OWN_VECTORS, excluded=()) if graph.vectors else settings


def chosen_groups(graph: Graph, settings: Settings) -> Membership:
    return plan_features(graph, settings).membership


def pick_attribute(graph: Graph, *, features: bool = True) -> Settings | None:
    """None, after saying why, if the choice gives no groups to compare. A page that trains
    nothing has no use for the controls of the `features`."""
    facts = _facts(graph)
    if not facts.columns:
        st.warning(plain(str(no_attribute(graph))))
        return None
    if getattr(st.session_state.get(_CHOICE), "graph", None) != _outline(graph):
        remember_attribute(graph, Settings(sensitive=facts.suggested or facts.columns[0]))
    choice: _Choice = st.session_state[_CHOICE]
    settings = choice.settings

    def choose(column: str) -> None:
        choice.settings = Settings(sensitive=column, excluded=settings.excluded)

    st.selectbox(
        "Attribute to audit",
        list(dict.fromkeys([*facts.columns, settings.sensitive])),
        help="The column whose values form the groups, also called the sensitive attribute.",
        **bound("attribute.sensitive", settings.sensitive, choose),
    )
    try:
        plan = plan_features(graph, settings)
    except FairEGMError as error:
        choice.usable = False
        st.warning(plain(str(error)))
        _grouping_controls(graph, choice, ())
        return None
    choice.usable, groups = True, plan.membership
    sizes = [
        f"{quoted(name)} {size:,}" for name, size in zip(groups.names, groups.sizes, strict=True)
    ]
    more = " · …" if len(sizes) > _MOST_LISTED_GROUPS else ""
    st.caption(plain(f"{len(sizes)} groups: {' · '.join(sizes[:_MOST_LISTED_GROUPS])}{more}"))
    _grouping_controls(graph, choice, groups.notes)
    if features and not graph.vectors:
        _feature_controls(graph, choice, plan)
    return _for(graph, settings)


def _outline(graph: Graph) -> tuple[object, ...]:
    """The same for two readings of one graph, so that a small correction keeps the choice."""
    return graph.name, *graph.columns


@remembered
def _facts(graph: Graph) -> _Facts:
    attributes = list_attributes(graph)
    # The other columns may yet form groups, once values are kept or pooled.
    columns = list(dict.fromkeys([*attributes, *map(str, graph.columns)]))
    sample = SAMPLES.get(graph.sample or "")
    return _Facts(columns, sample.sensitive if sample else suggest_attribute(graph, attributes))


def _regroup(choice: _Choice, **changes: Any) -> None:
    grouping = replace(choice.settings.grouping, **changes)
    choice.settings = replace(choice.settings, grouping=grouping)


def _grouping_controls(graph: Graph, choice: _Choice, notes: tuple[str, ...]) -> None:
    column, grouping = choice.settings.sensitive, choice.settings.grouping
    if column not in graph.columns:
        return
    with st.expander("Change the groups"):
        for note in notes:
            st.caption(plain(note))
        _bands_control(graph, choice, column, "bands")
        _missing_control(graph, choice, [c for c in (column, grouping.cross) if c in graph.columns])
        st.number_input(
            "Pool values held by fewer than",
            min_value=0,
            step=1,
            value=None,
            placeholder="Automatic",
            help="Rare values become one group. 0 pools nothing.",
            **bound(
                "attribute.pool", grouping.pool_below, lambda n: _regroup(choice, pool_below=n)
            ),
        )
        others = [c for c in _facts(graph).columns if c != column]
        if others:
            st.selectbox(
                "Cross with a second attribute",
                others,
                index=None,
                placeholder="None",
                help="Each combination, such as women under 30, becomes a group.",
                **bound(
                    "attribute.cross",
                    grouping.cross if grouping.cross in others else None,
                    lambda other: _regroup(choice, cross=other, cross_bands=None),
                ),
            )
        if grouping.cross in others:
            _bands_control(graph, choice, grouping.cross, "cross_bands")
        if choice.typing_error:
            st.warning(plain(choice.typing_error))
            choice.typing_error = None


def _bands_control(graph: Graph, choice: _Choice, column: str, name: str) -> None:
    grouping = choice.settings.grouping
    values = read_values(graph.columns[column], grouping.missing, grouping.keep)
    cuts = getattr(grouping, name)
    if (values.numbers is None or len(values.labels) <= 2) and not cuts:
        return

    def store(text: str) -> None:
        try:
            _regroup(choice, **{name: parse_bands(text) if text.strip() else None})
        except FairEGMError as error:
            choice.typing_error = str(error)

    st.text_input(
        f"Cut {plain(column)} into bands at",
        help="Such as 30, 45, 60. Write “none” to keep each value as a group.",
        **bound(
            f"attribute.{name}",
            bands_text(default_bands(column, values) if cuts is None else cuts),
            store,
        ),
    )


def _missing_control(graph: Graph, choice: _Choice, columns: list[Any]) -> None:
    grouping: Grouping = choice.settings.grouping
    found = [read_values(graph.columns[column]) for column in columns]
    look_missing = [spelling for values in found for spelling in values.absent]
    labels = [label for values in found for label in values.labels[:_MOST_OFFERED_VALUES]]
    marked = [v for v in look_missing if v not in grouping.keep] + list(grouping.missing)

    def store(chosen: list[str]) -> None:
        missing = tuple(value for value in chosen if value not in look_missing)
        _regroup(choice, missing=missing, keep=tuple(v for v in look_missing if v not in chosen))

    st.multiselect(
        "Values that mean “missing”",
        list(dict.fromkeys([*look_missing, *labels, *marked])),
        placeholder="None",
        help="These count in no group. Remove one to make it a group: NA may be North America.",
        **bound("attribute.missing", list(dict.fromkeys(marked)), store),
    )


def _feature_controls(graph: Graph, choice: _Choice, plan: FeaturePlan) -> None:
    used = [column for column in plan.usable if column not in choice.settings.excluded]

    def store(chosen: list[str]) -> None:
        excluded = tuple(column for column in plan.usable if column not in chosen)
        choice.settings = replace(choice.settings, excluded=excluded)

    with st.expander("What the model may learn from (features)"):
        st.caption("It always learns from the links. The attribute itself is never a feature.")
        if graph.feature_names:
            st.caption(f"The graph comes with {len(graph.feature_names):,} ready-made features.")
        if plan.usable:
            st.multiselect(
                "Columns to use",
                list(plan.usable),
                placeholder="None",
                help="Numbers are scaled, categories are encoded and gaps are filled.",
                **bound("attribute.features", used, store),
            )
        for note in left_out_notes(plan.left_out):
            st.caption(plain(note))
    for column in used:
        if column in plan.warnings:
            st.warning(plain(plan.warnings[column]))
