"""Learn: short lessons on real runs. Every control is bound to the URL, so a link shares it."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import streamlit as st

from dashboard.navigation import VIEWS
from dashboard.parts.charts import show_chart, show_side_by_side
from dashboard.parts.node_clicks import open_person
from dashboard.parts.over_time import await_simulation, show_answer, show_curves, show_film
from dashboard.parts.run_controls import SCHEDULE_NOTES
from dashboard.parts.text import plain
from dashboard.pictures import changes
from dashboard.pictures.maps import show_maps
from dashboard.pictures.network import show_suggestions
from dashboard.session import simulations, state
from fairegm_core.explain.changes.effects import describe_effect
from fairegm_core.explain.changes.links import describe_weights
from fairegm_core.explain.lessons import plans as lessons
from fairegm_core.explain.lessons import readings
from fairegm_core.explain.over_time import BASIS, smallest_group
from fairegm_core.explain.terms import term
from fairegm_core.measure.gather import gather_at
from fairegm_core.pictures.maps.readability import readability
from fairegm_core.report.charts.findings import same_group_chart
from fairegm_core.report.charts.lessons import price_chart
from fairegm_core.report.charts.typical_lists import typical_list_charts
from fairegm_core.report.sections import definitions
from fairegm_core.values.graph import Graph
from fairegm_core.values.methods import METHODS
from fairegm_core.values.result import Audit
from fairegm_core.values.settings import MAX_SEED, Settings
from fairegm_core.values.simulation import Simulation
from fairegm_core.values.stages import stage_names

KEY = "learn"
OPENS = ("findings", "embeddings", "modifications", "people")


def show() -> None:
    name = _choice("Lesson", list(lessons.LESSONS), "lesson")
    lesson = lessons.LESSONS[name]
    st.subheader(lesson.title, anchor=False)
    st.markdown(plain(lesson.introduction))
    with st.container():  # Keeps what follows in place while the runs come in.
        audit = _BODIES[name]()
    st.info(f"**Try this.** {plain(lesson.exercise)}")
    if audit is not None:
        _offer_pages(audit)
    st.markdown("**What the words mean**")
    _define(lesson.terms, lesson.methods)
    st.caption("To share this lesson as it stands, copy the address from your browser.")


def _bias() -> Audit | None:
    with st.container(horizontal=True, gap="medium"):
        tendency = st.slider(
            "Tendency to link within a group",
            0,
            100,
            90,
            step=5,
            format="%d%%",
            key="tendency",
            bind="query-params",
            help="How much less likely a link across genders is. At 0%, gender plays no part; "
            "at 100%, no link crosses.",
        )
        seed, recommender = _seed(), _recommender()
    graph, settings = lessons.bias_run(tendency / 100, seed)
    audit = state.await_audit(graph, replace(settings, recommender=recommender))
    if audit is not None:
        _follow(audit, show_suggestions(audit, stage_names(audit), lessons.K, "learn_network"))
        _say(readings.read_bias(audit))
        show_chart(same_group_chart(audit, gather_at(audit, lessons.K)), "learn.bias")
    return audit


def _repairs() -> Audit | None:
    methods = {METHODS[key].label: key for key in lessons.REPAIRS}
    with st.container(horizontal=True, gap="medium"):
        method = methods[_choice("Repair", list(methods), "repair")]
        graph, start = _subject()
    audit = state.await_audit(graph, replace(start, method=method))
    if audit is None:
        return None
    if method == "few":
        _follow(audit, changes.show_turned_links(audit, KEY)[1])
        _say(describe_weights(audit))
    elif method == "cfo":
        _follow(audit, changes.show_added_nodes(audit, KEY))
    changes.show_group_moves(audit, lessons.K, KEY)
    _say(describe_effect(audit, lessons.K))
    _say(readings.read_effect(audit))
    return audit


def _maps() -> Audit | None:
    with st.container(horizontal=True, gap="medium"):
        schedule = _choice(term("schedule").label, lessons.FIGURE_SCHEDULES, "training")
        graph, start = _subject()
    run, note = lessons.figure_run(start, schedule), SCHEDULE_NOTES[schedule.lower()]
    if run.recommender != start.recommender:
        note += " It always uses the paper’s autoencoder: for the ranker, choose Targeted."
    st.caption(note)
    audit = state.await_audit(graph, run)
    if audit is None:
        return None
    clicked = show_maps(
        audit, "tsne", f"learn.{graph.sample}.{schedule}.{start.seed}.{start.recommender}"
    )
    _follow(audit, clicked)
    _say(readability(audit))
    _say(readings.read_effect(audit))
    return audit


def _price() -> Audit | None:
    strengths = [f"{strength:g}" for strength in lessons.STRENGTHS]
    with st.container(horizontal=True, gap="medium"):
        strength = _choice(term("lambda_f").label, strengths, "strength", default="1")
        graph, start = _subject()
    audits = _await_all(graph, lessons.price_runs(start))
    if audits is None:
        return None
    *repairs, quota = audits
    chosen = repairs[strengths.index(strength)]
    show_side_by_side(typical_list_charts(chosen, gather_at(chosen, lessons.K)), "learn.lists")
    _say(readings.read_effect(chosen))
    _say(readings.read_effect(quota))
    show_chart(price_chart(repairs, quota, chosen), "learn.price")
    return chosen


def _metrics() -> Audit | None:
    with st.container(horizontal=True, gap="medium"):
        criterion = readings.CRITERIA[_choice("Judge by", list(readings.CRITERIA), "judge")]
        graph, start = _subject()
    runs = lessons.contest_runs(start)
    finished = _await_all(graph, list(runs.values()))
    if finished is None:
        return None
    audits = dict(zip(runs, finished, strict=True))
    table = readings.contest_table(audits, criterion)
    _say(readings.read_contest(audits, criterion))
    st.table(table.rename(columns=plain), hide_index=True, border="horizontal")
    st.caption("These come from one seed. Change it to see which gaps hold.")
    _define(tuple(each.key for each in readings.CRITERIA.values()))
    return audits[table["Recommender"].iloc[0]]


def _time() -> None:
    with st.container(horizontal=True, gap="medium"):
        doubtful = st.slider(
            "Doubtful: how readily the other gender is accepted",
            *(0, 90, 30, 10),
            format="%d%%",
            key="readiness",
            bind="query-params",
        )
        graph, scenario = state.sample("workplace"), lessons.time_run(doubtful / 100, _seed())
    if not state.is_held(simulations.name_of(graph, scenario)):
        simulations.start(graph, scenario)

    def draw(so_far: Simulation) -> None:
        show_curves(so_far, smallest_group(so_far.network), ("across", "links_against_others"))

    if simulation := await_simulation(graph, scenario, draw):
        draw(simulation)
        show_answer(simulation, smallest_group(simulation.network))
        show_film(simulation)
        st.caption(plain(BASIS))
        if st.button("Change the other assumptions"):
            state.set_graph(graph)
            simulations.take(graph, scenario)
            state.go_to("over_time")


_BODIES: dict[str, Callable[[], Audit | None]] = {
    "Bias": _bias,
    "Repairs": _repairs,
    "Maps": _maps,
    "Price": _price,
    "Metrics": _metrics,
    "Time": _time,
}
"""Each draws a lesson's controls and results, and gives its run once that is there."""


def _choice(label: str, options: Sequence[str], key: str, default: str | None = None) -> str:
    return st.segmented_control(
        label, options, default=default or options[0], required=True, key=key, bind="query-params"
    )


def _seed() -> int:
    seed = term("seed")
    return st.number_input(
        seed.label,
        0,
        MAX_SEED,
        key="lesson_seed",
        bind="query-params",
        help=seed.definition,
        width=140,
    )


def _recommender() -> str:
    """The menu's link names the ranker. One that names none means the autoencoder."""
    return st.segmented_control(
        term("recommender").label,
        ["Ranker", "Autoencoder"],
        default="Autoencoder",
        required=True,
        key="model",
        bind="query-params",
        persist_state="page",  # It outlives a lesson that does not ask.
    ).lower()


def _subject() -> tuple[Graph, Settings]:
    subject = lessons.SUBJECTS[_choice("Network", list(lessons.SUBJECTS), "network")]
    start = Settings(sensitive=subject.sensitive, seed=_seed(), recommender=_recommender())
    return state.sample(subject.sample), start


def _await_all(graph: Graph, runs: Sequence[Settings]) -> list[Audit] | None:
    """One at a time, so that they share a baseline and a class shares the workers."""
    audits: list[Audit] = []
    for settings in runs:
        audit = state.await_audit(graph, settings)
        if audit is None:
            st.caption(f"Run {len(audits) + 1} of {len(runs)}.")
            return None
        audits.append(audit)
    return audits


def _follow(audit: Audit, clicked: int | None) -> None:
    if clicked is not None:
        state.open_audit(audit)
        open_person(clicked)


def _say(sentences: Sequence[str]) -> None:
    st.markdown(plain(" ".join(sentences)))


def _define(terms: tuple[str, ...], methods: tuple[str, ...] = ()) -> None:
    summaries = {METHODS[method].label: METHODS[method].summary for method in methods}
    meanings = (definitions(terms) | summaries).items()
    st.caption("\n".join(f"- **{plain(name)}.** {plain(text)}" for name, text in meanings))


def _offer_pages(audit: Audit) -> None:
    network = audit.network
    run = f"{network.name}, by {network.attribute}: {audit.settings.label}"
    st.markdown(plain(f"This run is {run}. Open it in:"))
    with st.container(horizontal=True):
        for page in OPENS:
            if (page != "modifications" or audit.modification) and st.button(VIEWS[page].title):
                state.open_audit(audit)
                state.go_to(page)
