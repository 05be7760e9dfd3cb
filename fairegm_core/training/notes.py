"""What a reader must know about how a run was trained."""

from fairegm_core.common.arrays import MISSING, Ints
from fairegm_core.kernels.nearest import CHECKED
from fairegm_core.values.problem import Problem
from fairegm_core.values.rates import EXACT_SEARCH_UP_TO, FEWEST_FEATURES, learns_vectors
from fairegm_core.values.result import Outcome
from fairegm_core.values.settings import Settings


def run_caveats(problem: Problem, settings: Settings, *, sampled: bool) -> list[str]:
    if settings.recommender != "autoencoder":
        return []
    notes = []
    features = len(problem.feature_names)
    if features and learns_vectors(features, settings):
        notes.append(
            f"With under {FEWEST_FEATURES} features, the model also learns one vector for each "
            "node, so that it can tell apart those who look alike."
        )
    if sampled:
        notes.append(
            "On a graph this large, training samples the unlinked pairs, and the loss curves are "
            "estimates. The lists and the final figures are worked out exactly."
        )
    return notes


def search_notes(baseline: Outcome, outcome: Outcome, settings: Settings) -> list[str]:
    before, after = (each.metrics.get("overlap") for each in (baseline, outcome))
    if before is None:
        return []
    change = "" if after is None or outcome is baseline else f", and {after:.1%} with the method"
    rest = ", except L_R and L_D, which are estimates from a sample"
    if settings.on_vectors:
        rest = ". Your own search will differ a little, so audit its lists too"
    return [
        f"Above {EXACT_SEARCH_UP_TO:,} nodes, the search for each list is approximate. For "
        f"{CHECKED:,} random receivers, it found {before:.1%} of what an exact search finds"
        f"{change}. The figures are exact for the lists that were made{rest}."
    ]


def short_list_notes(rule: str, whom: str, lists: Ints) -> tuple[str, ...]:
    short, empty = (int((lists[:, slot] == MISSING).sum()) for slot in (-1, 0))
    note = (
        f"{rule} suggests only those {whom}, so {short:,} of {len(lists):,} lists have under "
        f"{lists.shape[1]} entries and {empty:,} are empty. Empty lists are left out of DP@k, "
        "and short ones raise it."
    )
    return (note,) if short else ()
