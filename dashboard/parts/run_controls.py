"""The controls for how a run is trained."""

import streamlit as st

from dashboard.parts.standard_controls import pick_tolerance
from dashboard.parts.widgets import MOVED, bound, control
from dashboard.server import services
from dashboard.session.choices import session
from fairegm_core.explain.terms import term
from fairegm_core.values.methods import METHODS
from fairegm_core.values.rates import PUBLISHED_WARNING
from fairegm_core.values.recommenders import RECOMMENDERS
from fairegm_core.values.settings import MAX_C, MAX_EPOCHS, MAX_SEED

WIDTH = 260
LAMBDAS = (0.0, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0)
AUG_LAMBDAS = (0.0, 1.0, 10.0, 100.0, 1e3, 1e4, 1e5)
SCHEDULE_LABELS = {
    "targeted": "Targeted (recommended)",
    "joint": "Joint (the paper's algorithm)",
    "published": "Published settings",
}
SCHEDULE_NOTES = {
    "targeted": "Trains the baseline first, then repairs the top of its lists.",
    "joint": "Algorithm 1 of the paper: trains the model and the repair in turns. "
    "It usually costs more accuracy.",
    "published": f"The joint schedule, as it was run for the paper's tables. {PUBLISHED_WARNING}",
}


def _has_vectors() -> bool:
    graph = session().graph
    return bool(graph and graph.vectors)


def pick_recommender(method: str, *, live: bool = False) -> None:
    if _has_vectors():
        st.caption("The recommender is your own vectors. Only the repair is trained.")
        return
    if not session().controls.is_targeted(method):
        st.caption(
            "The joint schedule, AUG and the published settings use the paper’s autoencoder."
        )
        return
    st.segmented_control(
        term("recommender").label,
        list(RECOMMENDERS),
        required=True,
        format_func=str.capitalize,
        help="\n\n".join(f"**{each.label}.** {each.summary}" for each in RECOMMENDERS.values()),
        **control("recommender", live=live),
    )


def pick_method() -> None:
    name = st.selectbox(
        "Method",
        list(METHODS),
        format_func=lambda name: METHODS[name].label,
        **control("method", live=True),
    )
    method, controls = METHODS[name], session().controls
    st.caption(method.summary)
    if method.uses_lambda:
        _pick_strength(*(("aug_lambda_f", AUG_LAMBDAS) if name == "aug" else ("lambda_f", LAMBDAS)))
    if controls.can_search(name):
        st.toggle(
            "Fit to my tolerance",
            help="Finds the weakest repair that is within your tolerance. "
            + ("Moving λ_f turns this off." if method.uses_lambda else "Off gives full quotas."),
            **control("searches", live=True),
        )
        if controls.searches:
            pick_tolerance(live=True)
    if method.uses_c:
        st.number_input(
            term("c").label, 1, MAX_C, help=term("c").definition, **control("c", live=True)
        )


def _pick_strength(field: str, steps: tuple[float, ...]) -> None:
    controls = session().controls

    def store(value: float) -> None:
        setattr(controls, field, value)
        controls.searches &= not controls.can_search(controls.method)
        st.session_state[MOVED] = True

    value = getattr(controls, field)
    st.select_slider(
        term("lambda_f").label,
        sorted({*steps, value}),  # A link or a search may give any value.
        format_func="{:g}".format,
        help=term("lambda_f").definition,
        **bound(f"train.{field}", value, store),
    )


def was_moved() -> bool:
    """Whether this run of the page comes from one of the playground's controls."""
    return bool(st.session_state.pop(MOVED, False))


def pick_schedule() -> None:
    if _has_vectors():
        return
    schedule = st.radio(
        term("schedule").label,
        list(SCHEDULE_LABELS),
        format_func=SCHEDULE_LABELS.__getitem__,
        help="\n\n".join(
            f"**{SCHEDULE_LABELS[name]}.** {note}" for name, note in SCHEDULE_NOTES.items()
        ),
        horizontal=True,
        **control("schedule"),
    )
    if schedule != "targeted":
        st.caption(SCHEDULE_NOTES[schedule])


def pick_expert_settings() -> None:
    with st.container(horizontal=True):
        st.number_input(
            "Seed", 0, MAX_SEED, help=term("seed").definition, width=WIDTH, **control("seed")
        )
        st.number_input(
            "Epochs",
            1,
            MAX_EPOCHS,
            value=None,
            placeholder="The schedule's own",
            help=term("epoch").definition,
            width=WIDTH,
            **control("epochs"),
        )
        devices = services.pool().devices
        st.selectbox(
            "Device",
            list(devices) or ["auto", "cpu"],
            format_func=lambda name: "Automatic" if name == "auto" else devices.get(name, "CPU"),
            help="Automatic takes a graphics card if one works. "
            "Only the CPU gives exactly the same result for the same seed.",
            width=WIDTH,
            **control("device"),
        )


def device_in_use() -> str:
    device = session().controls.device
    unknown = "a graphics card if one works" if device == "auto" else "CPU"
    return services.pool().devices.get(device, unknown)
