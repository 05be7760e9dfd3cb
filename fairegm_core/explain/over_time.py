"""What a simulation shows, in sentences. Each is made from its figures."""

from collections.abc import Iterator
from dataclasses import dataclass

from fairegm_core.common.rounding import per_hundred, percent, rounded
from fairegm_core.common.wording import counted, quoted
from fairegm_core.measure.uptake import outcomes_of
from fairegm_core.simulation.curves import curves_of, direction
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Audit
from fairegm_core.values.scenario import MOST_ACROSS, SUGGESTERS, Scenario
from fairegm_core.values.simulation import NONE, PLAIN, REPAIRED, Simulation
from fairegm_core.values.standard import LINKS, NETWORK, top_label

BASIS = (
    "This is a simulation: it shows what follows from its assumptions, and not what will happen. "
    "Its recommender stands in for the real one. Nobody joins or leaves, and no link ends. Higher "
    "places are accepted more often. With no recommender, as many links form as with the plain "
    "one, between members drawn at random, in the mix of groups that the network began with, "
    "whatever the acceptance. Figures are means over the seeds, whose range shows luck alone, and "
    "not doubt about the assumptions."
)


@dataclass(frozen=True)
class Question:
    """Whether a figure ends higher in one future than in another."""

    figure: str
    arm: int
    against: int
    subject: str
    answers: tuple[str, str]
    """If it ends lower, and if higher."""


def smallest_group(network: Network) -> int:
    return int(network.group_sizes.argmin())


def assumption_names(scenario: Scenario) -> list[str]:
    """Such as "Hopeful (100%)"."""
    values = scenario.assumptions
    kinds = ["Hopeful" if value == max(values) else "Doubtful" for value in values]
    return [
        f"{kind if len(values) > 1 else 'Assumed'} ({100 * value:g}%)"
        for kind, value in zip(kinds, values, strict=True)
    ]


def describe(scenario: Scenario) -> str:
    """All but the acceptance across groups. Typed shares would name every group."""
    aim = {NETWORK: "", LINKS: ", aiming at the existing links"}
    return (
        f"{SUGGESTERS[scenario.recommender].capitalize()}, repaired by {scenario.repair_label} to "
        f"{100 * scenario.tolerance:g}% in the {top_label(scenario.top or (scenario.shown,))}"
        f"{aim.get(scenario.aim, ', aiming at typed shares')}. "
        f"It runs for {counted(scenario.rounds, 'round')}, with {scenario.shown} shown and "
        f"{scenario.accept:g} accepted in each. A refused suggestion rests for "
        f"{counted(scenario.rest, 'round')}. It takes {counted(scenario.seeds, 'seed')}, from "
        f"seed {scenario.seed}."
    )


def measured_acceptance(audit: Audit) -> tuple[float, str] | None:
    """A log's own value for `across`, and where it comes from."""
    found = outcomes_of(audit)
    if found is None or (ratio := found.overall.ratio) is None or ratio.value > MOST_ACROSS:
        return None
    value, low, high = (rounded(each, 2) for each in (ratio.value, ratio.low, ratio.high))
    return float(value), (
        f"By {quoted(found.column)} in your log, a suggestion from another group is taken up "
        f"{value} times as often at the same place (95% interval {low} to {high}). Another "
        "recommender’s suggestions may fare otherwise."
    )


def headline(simulation: Simulation) -> str:
    across = curves_of(simulation)["across"].mean(axis=2)
    if not across[0, 0, 0] >= 0:
        return "No link joins two whose groups are known, so there is no share to start from."

    def span(arm: int) -> str:
        ends = dict.fromkeys(percent(end, 1) for end in sorted(across[:, arm, -1]))
        return " or ".join(ends)

    return (
        f"In this simulation, links across groups go from {percent(across[0, 0, 0], 1)} to "
        f"{span(PLAIN)} with the plain recommender, and to {span(REPAIRED)} with the repair."
    )


def points(simulation: Simulation, group: int) -> dict[str, str]:
    """One for each assumption, and then whether they agree."""
    scenario, found = simulation.scenario, {}
    for at, name in enumerate(assumption_names(scenario)):
        found[f"{name}."] = _under(simulation, at, group)
    if scenario.seeds == 1:
        return found | {"One seed.": "It cannot tell a difference from luck. Run three or more."}
    if len(scenario.assumptions) == 1:
        return found | {"One assumption.": "Another acceptance may give another answer."}
    if differences := list(_disagreements(simulation, group)):
        return found | {"The two disagree.": " ".join(differences)}
    agreed = (
        "These seeds show no effect on the links across groups, or on this group’s links, whose "
        "direction depends on the assumption. Its size can."
    )
    return found | {"No clear disagreement.": agreed}


def warnings(simulation: Simulation) -> list[str]:
    met = simulation.rounds.met
    if met.all():
        return []
    return [
        f"The repaired lists were outside your tolerance in {(met == 0).sum():,} of "
        f"{counted(met.size, 'round')}, over all seeds and assumptions. So the repaired future "
        "shows a partial repair."
    ]


def _under(simulation: Simulation, at: int, group: int) -> str:
    network, readiness = simulation.network, simulation.scenario.assumptions[at]
    ends = {name: curve[at, :, :, -1].mean(axis=1) for name, curve in curves_of(simulation).items()}
    how = "as readily" if readiness == 1 else f"{readiness:g} times as readily"
    said = [f"A suggestion from another group is accepted {how} as one from the same group."]
    if (ends["across"] >= 0).all():
        none, plain, repaired = per_hundred(*ends["across"], decimals=1)
        said.append(
            f"After {counted(simulation.done, 'round')}, {plain}% of links cross groups with the "
            f"plain recommender, {repaired}% with the repair, and {none}% with no recommender."
        )
    _, before, after = (rounded(each, 1) for each in ends["links_per_person"][:, group])
    before += " links each"
    if ((against := ends["links_against_others"][:, group]) >= 0).all():
        before += f" ({rounded(against[PLAIN], 2)} times what the others have)"
        after += f" ({rounded(against[REPAIRED], 2)} times)"
    said.append(
        f"Members of the group {quoted(network.group_names[group])} end with {before} under the "
        f"plain recommender, and {after} under the repair."
    )
    return " ".join(said)


def _disagreements(simulation: Simulation, group: int) -> Iterator[str]:
    name = f"the group {quoted(simulation.network.group_names[group])}"
    curves = curves_of(simulation)
    mixing, moves = (
        ("less mixed", "more mixed"),
        ("loses ground to the others", "gains on the others"),
    )
    against_none = "Against no recommender, the {} leaves the network"
    questions = (
        Question("across", PLAIN, NONE, against_none.format("plain one"), mixing),
        Question("across", REPAIRED, NONE, against_none.format("repair"), mixing),
        Question("across", REPAIRED, PLAIN, "The repair leaves the plain one’s network", mixing),
        Question(
            "links_per_person",
            *(REPAIRED, PLAIN, f"The repair leaves {name} with", ("fewer links", "more links")),
        ),
        Question("links_against_others", REPAIRED, PLAIN, f"With the repair, {name}", moves),
    )
    kinds = [each.split()[0].lower() for each in assumption_names(simulation.scenario)]
    for each in questions:
        ends = curves[each.figure][:, :, :, -1]
        ends = ends[..., group] if ends.ndim > 3 else ends
        effects = ends[:, each.arm] - ends[:, each.against]
        signs = [direction(effect) for effect in effects]
        # One may be clear and the other unclear by luck alone, so they must also differ.
        if signs[0] != signs[1] and direction(effects[0] - effects[1]):
            both = sorted(zip(signs, kinds, strict=True), key=lambda pair: not pair[0])
            first, second = (
                f"{each.answers[sign > 0] if sign else 'not clearly so'} in the {kind} case"
                for sign, kind in both
            )
            yield f"{each.subject} {first}, but {second}."
