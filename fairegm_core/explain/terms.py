"""The plain name and definition of every term and figure."""

from dataclasses import dataclass

from fairegm_core.values.progress import LOSS_LABELS


@dataclass(frozen=True)
class Term:
    label: str
    definition: str


TERMS: dict[str, Term] = {
    "attribute": Term(
        "Sensitive attribute",
        "The column that sorts the network into groups, such as gender or age band.",
    ),
    "list": Term(
        "List",
        "The suggestions that one member of the network is shown, best first.",
    ),
    "k": Term("List length (k)", "How many suggestions at the top of each list are looked at."),
    "top": Term(
        "How many suggestions do people see?",
        "Lists are judged and repaired at each of these lengths. Add a short one if most people "
        "look only at the first few.",
    ),
    "aim": Term(
        "What should the lists look like?",
        "The whole network asks for parity. The existing links ask only that suggestions separate "
        "no group more than its links do. Your own shares can be those of applicants, or a goal.",
    ),
    "parity": Term(
        "Parity",
        "Every list holds the groups in the same proportions as the whole network.",
    ),
    "baseline": Term(
        "Baseline",
        "A plain recommender trained on your links, with no repair. It stands in for the real one.",
    ),
    "recommender": Term(
        "Recommender", "The kind of model that is trained here, to stand in for the real one."
    ),
    "held_out": Term(
        "Held-out links",
        "A fifth of the real links, hidden during training to test whether the model finds them. "
        "For uploaded lists, the links that formed later take their place.",
    ),
    "embedding": Term(
        "Embedding (Z)",
        "The few numbers that the model learns for each node. Nodes whose numbers point the same "
        "way are suggested to each other.",
    ),
    "features": Term("Features (F)", "What the model knows of each node, apart from its links."),
    "modification": Term(
        "Modification (W_f)",
        "The change that a repair makes to what the model sees: shifted features, imaginary "
        "nodes, or links turned up and down.",
    ),
    "lambda_f": Term(
        "Strength of the repair (λ_f)",
        "How hard the repair pushes for even lists. Higher is more even, and less accurate. On the "
        "ranker, 0.16 asks for half of the lists' distance from the aim, and 1.44 for a tenth.",
    ),
    "c": Term("Imaginary nodes (c)", "How many nodes CFO adds to the network."),
    "schedule": Term(
        "Schedule",
        "Targeted trains the baseline first, then repairs the top of its lists. Joint, the "
        "paper's algorithm, trains the model and the repair in turns.",
    ),
    "epoch": Term("Epoch", "One round of training over the whole network."),
    "seed": Term(
        "Seed",
        "The number that fixes every random choice. The same seed gives the same result.",
    ),
    "tolerance": Term(
        "Tolerance",
        "How far a share of the suggestions may be from the aim. At 20%, anything from 0.8 to 1.2 "
        "times the aim is within it. A group with very few suggestions is also allowed what "
        "counting noise would give.",
    ),
    "exposure": Term(
        "Exposure",
        "A group's share of all suggestions over its share of the network. At 1 it is suggested "
        "in proportion to its size; at 0.5, half as often.",
    ),
    "ranked_exposure": Term(
        "Exposure weighted by rank",
        "Exposure in which the top of a list counts for more: place r counts 1 / log2(r + 1).",
    ),
    "frontier": Term(
        "Frontier", "The runs that no other run beats on accuracy and evenness at once."
    ),
    "auroc": Term(
        "Accuracy (AUROC)",
        "How often a held-out link scores above an unlinked pair. 0.5 is guessing; 1 is perfect.",
    ),
    "f1": Term(
        "Yes-or-no accuracy (F1)",
        "How well one cut-off on the score tells held-out links from as many unlinked pairs. "
        "Saying yes to every pair gives 0.67; 1 is perfect.",
    ),
    "auroc_concat": Term(
        "The paper's accuracy (AUROC, concatenated)",
        "AUROC of a logistic regression on the two embeddings side by side. It measures "
        "popularity, and cannot see whether two nodes belong together.",
    ),
    "f1_concat": Term(
        "The paper's yes-or-no accuracy (F1, concatenated)",
        "F1 of a logistic regression on the two embeddings side by side.",
    ),
    "reconstruction_loss": Term(
        LOSS_LABELS["reconstruction_loss"],
        "How far the model's scores are from the links that it trained on. Lower is better.",
    ),
    "link_divergence": Term(
        LOSS_LABELS["link_divergence"],
        "How far each node's scores for everyone else lean towards some groups. It can be near 0 "
        "while the top of the lists is still uneven.",
    ),
    "overlap": Term(
        "Overlap with the exact lists",
        "On a large graph the search is approximate. This is the share of an exact search's "
        "results that it found, for a sample of receivers.",
    ),
    "ranking_loss": Term(
        LOSS_LABELS["ranking_loss"],
        "Each step hides some links, and asks the ranker to put them first. Lower is better.",
    ),
    "validation_miss": Term(
        LOSS_LABELS["validation_miss"],
        "How badly the lists find links that were set aside from training. Training stops when "
        "this stops falling.",
    ),
    "list_divergence": Term(
        LOSS_LABELS["list_divergence"],
        "A smooth version of DP@k, which the targeted schedule lowers. It is made less smooth as "
        "training goes on, so under a weak repair it can rise.",
    ),
    "drift": Term(
        LOSS_LABELS["drift"], "How far the repair has moved the embeddings. 0 is no change."
    ),
    "skip_gram_loss": Term(
        LOSS_LABELS["skip_gram_loss"],
        "How badly the embeddings predict which nodes meet on a random walk. Lower is better.",
    ),
    "score_gap": Term(
        LOSS_LABELS["score_gap"],
        "How differently pairs within a group and pairs across groups score, on average.",
    ),
    "dp@k": Term(
        "List imbalance (DP@{k})",
        "How far the mix of groups in each top {k} is from the network's, on average. 0 is a "
        "perfect match. It jumps when a list lacks a group, so read it beside random lists.",
    ),
    "recall@k": Term(
        "Real links found (recall@{k})",
        "The share of held-out links that appear in the top {k} suggestions. Higher is better.",
    ),
    "same_group@k": Term(
        "Suggestions within own group (top {k})",
        "The share of the top {k} suggestions that are in the same group as their receiver.",
    ),
    "recall_within@k": Term(
        "Links inside a group found (top {k})",
        "The share of the held-out links inside a group that appear in the top {k}.",
    ),
    "recall_across@k": Term(
        "Links across groups found (top {k})",
        "The same for held-out links between two groups. Equal opportunity asks that they be "
        "found as often as those inside a group.",
    ),
    "ndkl@k": Term(
        "Imbalance from the top down (NDKL@{k})",
        "How far the mix of the first one, two, … {k} suggestions is from the aim, with the first "
        "places counting most. Even random lists score above 0, so read it beside them.",
    ),
    "gap": Term(
        "Distance from the aim",
        "The least tolerance that the lists are within, by their worst group.",
    ),
    "auroc_change": Term(
        "Accuracy (AUROC), less the baseline's",
        "A run's AUROC less that of the baseline on the same seed, and so on the same links.",
    ),
    "recall_change@k": Term(
        "Real links found (recall@{k}), less the baseline's",
        "A run's recall less that of the baseline on the same seed, and so on the same links.",
    ),
    "reach@k": Term(
        "Ever suggested (reach@{k})",
        "The share of the network that appears in anyone's top {k}.",
    ),
}


def term(key: str) -> Term:
    """The term for a key of TERMS, or for a metric's key such as "dp@20"."""
    name, at, k = key.partition("@")
    if not at:
        return TERMS[key]
    general = TERMS[f"{name}@k"]
    return Term(general.label.format(k=k), general.definition.format(k=k))
