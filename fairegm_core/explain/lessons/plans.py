"""What each lesson says before any run, and the runs that it rests on.

Nothing here claims a result. `readings` makes those claims, from the runs' figures.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

from fairegm_core.samples.synthetic import workplace
from fairegm_core.values.graph import Graph
from fairegm_core.values.scenario import HOPEFUL, Scenario
from fairegm_core.values.settings import Settings

K = 20
REPAIRS = ("gfo", "cfo", "few")


@dataclass(frozen=True, kw_only=True)
class Lesson:
    title: str
    introduction: str
    exercise: str
    terms: tuple[str, ...]
    """Keys for `terms.term`."""
    methods: tuple[str, ...]
    """Keys of METHODS, which are defined beside the terms."""


LESSONS = {
    "Bias": Lesson(
        title="How bias arises",
        introduction="Here is an invented workplace, and two recommenders that suggest colleagues "
        "to each other: a trained model (the baseline), and a rule that suggests friends of "
        "friends. Neither is told anyone's gender, or anything but who is linked to whom. Can "
        "their suggestions still keep the genders apart?",
        exercise="Set the tendency to 0, then raise it step by step. Where does each recommender "
        "start to keep the groups apart?",
        terms=("list", "baseline", "parity", "tolerance", "seed"),
        methods=("friends",),
    ),
    "Repairs": Lesson(
        title="What GFO, CFO and FEW each change",
        introduction="All three repairs leave the trained recommender alone, and change the "
        "network that it sees. GFO (global fairness optimisation) may shift every node's features "
        "freely. CFO (constrained fairness optimisation) must build each shift from a few shared "
        "patterns. FEW (fair edge weighting) may only turn existing links up or down.",
        exercise="Go through the three. Which could you explain to someone whom it affects? "
        "What could FEW do for someone with no link outside their own group?",
        terms=("baseline", "features", "modification", "c", f"dp@{K}", f"recall@{K}", "held_out"),
        methods=REPAIRS,
    ),
    "Maps": Lesson(
        title="The paper's first figure",
        introduction="The FairEGM paper opens with three t-SNE maps of Cora, coloured by topic: "
        "what GFO adds, the baseline's embeddings, and GFO's. A t-SNE map lays many numbers out "
        "flat, so that similar nodes lie close. In the paper, the colours form patches in the "
        "first two maps and mix in the third. Does that hold when it is measured?",
        exercise="Choose Cora for the paper's own experiment, then change the schedule. Do even "
        "lists need mixed colours? Do mixed colours mean that the group is hidden?",
        terms=("embedding", "modification", "baseline", "schedule", f"dp@{K}", "held_out"),
        methods=("gfo",),
    ),
    "Price": Lesson(
        title="The price of parity",
        introduction="Where real links tend to stay inside groups, a list that mirrors the whole "
        "network has less room for the likeliest links. Here GFO repairs one baseline at four "
        "strengths, beside a plain quota that fills each list group by group.",
        exercise="Find the weakest repair whose lists are more even than random ones. What does "
        "it cost, and who should decide whether that is worth paying? Then try Cora.",
        terms=("parity", "baseline", "lambda_f", f"dp@{K}", f"recall@{K}", "held_out"),
        methods=("gfo", "rerank"),
    ),
    "Metrics": Lesson(
        title="How one metric can mislead",
        introduction="Five recommenders are built and tested on the same links. Each figure "
        "below is a reasonable way to choose between them. Would they all choose the same one?",
        exercise="Judge by each figure in turn. If you were selling one of these recommenders, "
        "which figure would you print? Which should a buyer ask for?",
        terms=("baseline", "schedule", "held_out"),
        methods=("gfo", "rerank", "friends"),
    ),
    "Time": Lesson(
        title="Who pays for a repair in the long run",
        introduction="In this simulation of an invented workplace, friends of friends suggests "
        "colleagues, some are accepted, and the new links make the next suggestions. The repair "
        "gives every list the workplace’s mix of genders, so the smaller group is shown more of "
        "the other than the larger one is. What if such suggestions are accepted less often?",
        exercise="Does the plain recommender separate the genders further than the links did? "
        "Then move the doubtful value. Where does the repair start to cost the smaller group "
        "links? What would you measure before you turned it on?",
        terms=("list", "parity", "tolerance", "seed"),
        methods=("friends", "rerank"),
    ),
}


@dataclass(frozen=True)
class Subject:
    sample: str
    sensitive: str


SUBJECTS = {"Workplace": Subject("workplace", "department"), "Cora": Subject("cora", "topic")}
STRENGTHS = (0.01, 0.1, 1.0, 10.0)
FIGURE_SCHEDULES = ("Published", "Joint", "Targeted")


@lru_cache(maxsize=64)
def bias_run(tendency: float, seed: int) -> tuple[Graph, Settings]:
    """One run gives both recommenders, as the baseline is part of every audit."""
    graph = workplace(within_group=tendency, seed=seed)
    graph = replace(
        graph,
        name=f"Workplace (synthetic, tendency {tendency:g}, seed {seed})",
        columns=graph.columns[["gender"]],
        sample="workplace",  # It holds nobody's data, so a class may share its runs.
    )
    return graph, Settings(sensitive="gender", method="friends", seed=seed)


def time_run(doubtful: float, seed: int) -> Scenario:
    return Scenario(
        sensitive="gender", recommender="friends", across=(HOPEFUL, doubtful), seed=seed
    )


def figure_run(start: Settings, schedule: str) -> Settings:
    if schedule == "Published":
        return replace(start, method="gfo", published=True)
    return replace(start, method="gfo", schedule=schedule.lower())


def price_runs(start: Settings) -> list[Settings]:
    """GFO at each of STRENGTHS, then the quota."""
    repairs = [replace(start, method="gfo", lambda_f=strength) for strength in STRENGTHS]
    return [*repairs, replace(start, method="rerank")]


def contest_runs(start: Settings) -> dict[str, Settings]:
    joint = "Joint GFO" + " on the autoencoder" * (start.recommender != "autoencoder")
    return {
        "Baseline": replace(start, method="base"),
        "Targeted GFO": replace(start, method="gfo"),
        joint: replace(start, method="gfo", schedule="joint"),
        "Quota re-ranking": replace(start, method="rerank"),
        "Friends of friends": replace(start, method="friends"),
    }
