"""The controls for how a run is trained, which the Train and Trade-off pages share."""

from dataclasses import replace

import streamlit as st

from dashboard import services
from dashboard.session import session
from fairegm_core.explain.terms import term
from fairegm_core.settings import MAX_EPOCHS, MAX_SEED, Settings

LAMBDAS = (0.0, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0)
AUG_LAMBDAS = (0.0, 1.0, 10.0, 100.0, 1e3, 1e4, 1e5)
RECIPES = {
    "targeted": "Targeted (recommended)",
    "joint": "Joint (the paper's algorithm)",
    "published": "Published settings",
}
RECIPE_NOTES = {
    "targeted": "Trains the baseline first, then repairs the top of its lists.",
    "joint": "Algorithm 1 of the paper: trains the model and the repair in turns. "
    "It usually costs more accuracy.",
    "published": "The joint schedule, with the settings behind the paper's tables. These models "
    "are barely trained: use them to reproduce or to teach, and not for an audit.",
}


def fill_controls() -> None:
    """Puts the settings of a run that was just opened into the controls, before they are drawn."""
    opened, memory = session().opened, st.session_state
    if opened is None:
        return
    session().opened = None
    memory["train.method"] = opened.method
    memory["train.c"] = opened.c
    memory["train.lambda_opened"] = opened.lambda_f
    memory[lambda_key(opened.method)] = opened.lambda_f
    memory["train.seed"] = opened.seed
    memory["train.epochs"] = opened.epochs
    if opened.published:
        memory["train.recipe"] = "published"
    else:
        # AUG is joint whatever was chosen, which says nothing of the other methods.
        memory["train.recipe"] = "targeted" if opened.method == "aug" else opened.schedule


def lambda_key(method: str) -> str:
    """AUG's λ_f is on a scale of its own."""
    return "train.lambda_aug" if method == "aug" else "train.lambda"


def pick_recipe(settings: Settings) -> Settings:
    recipe = st.radio(
        term("schedule").label,
        list(RECIPES),
        format_func=RECIPES.__getitem__,
        help="\n\n".join(f"**{RECIPES[name]}.** {note}" for name, note in RECIPE_NOTES.items()),
        horizontal=True,
        key="train.recipe",
        persist_state="session",
    )
    if recipe != "targeted":
        st.caption(RECIPE_NOTES[recipe])
    schedule = "targeted" if recipe == "targeted" else "joint"
    return replace(settings, schedule=schedule, published=recipe == "published")


def pick_expert_settings(settings: Settings) -> Settings:
    """Also sets the session's device."""
    seed_column, epochs_column, device_column = st.columns(3)
    seed = seed_column.number_input(
        "Seed", 0, MAX_SEED, help=term("seed").definition, key="train.seed", persist_state="session"
    )
    epochs = epochs_column.number_input(
        "Epochs",
        1,
        MAX_EPOCHS,
        value=None,
        placeholder="The schedule's own",
        help=term("epoch").definition,
        key="train.epochs",
        persist_state="session",
    )
    devices = services.pool().devices
    session().device = device_column.selectbox(
        "Device",
        list(devices) or ["auto", "cpu"],
        format_func=lambda name: "Automatic" if name == "auto" else devices.get(name, "CPU"),
        help="Automatic takes a graphics card if there is one. "
        "Only the CPU gives exactly the same result for the same seed.",
        key="train.device",
        persist_state="session",
    )
    return replace(settings, seed=seed, epochs=epochs)


def device_in_use() -> str:
    return services.pool().devices.get(session().device, "the best device found")
