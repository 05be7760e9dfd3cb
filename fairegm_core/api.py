"""The ways to get an Audit from Python, and to ask more of one."""

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from fairegm_core.archive.audit_file import audit_from_bytes
from fairegm_core.common.errors import file_errors
from fairegm_core.measure.aim import aim_of
from fairegm_core.measure.paired import compare
from fairegm_core.measure.scan import scan
from fairegm_core.measure.standing import standard_of
from fairegm_core.own_lists.audit import audit_reading
from fairegm_core.own_lists.files.parts import as_paths
from fairegm_core.own_lists.later import read_later_links
from fairegm_core.own_lists.options import ListOptions
from fairegm_core.own_lists.read import read_lists
from fairegm_core.own_vectors.read import with_vectors
from fairegm_core.prepare.split import whole_network
from fairegm_core.report.documents.answers import comparison_figures, scan_figures
from fairegm_core.rerank.places import reranked_audit
from fairegm_core.runs.spread import open_counter
from fairegm_core.simulation.limits import check_scenario
from fairegm_core.training.cost import check_fits
from fairegm_core.values.graph import Graph
from fairegm_core.values.progress import OnStep
from fairegm_core.values.recommenders import OWN_VECTORS
from fairegm_core.values.result import Audit
from fairegm_core.values.scenario import Scenario
from fairegm_core.values.settings import Settings
from fairegm_core.values.simulation import Simulation


def run_audit(
    graph: Graph, settings: Settings, *, device: str = "auto", on_step: OnStep | None = None
) -> Audit:
    """Train a recommender on the graph, repair it, and measure both.

    `device` is auto, cpu, cuda or mps. `on_step` is called after each epoch.
    """
    check_fits(graph, settings)  # before PyTorch loads, so that a refusal is quick
    from fairegm_core.training import audit

    return audit.audit_graph(graph, settings, device=device, on_step=on_step)


def audit_recommendations(
    graph: Graph,
    settings: Settings,
    path: str | Path | Sequence[str | Path],
    *,
    who_column: str | None = None,
    whom_column: str | Sequence[str] | None = None,
    rank_column: str | None = None,
    score_column: str | None = None,
    shown_column: str | None = None,
    padding: str | None = None,
    later_links: str | Path | None = None,
    cluster: str | None = None,
    **options: Any,
) -> Audit:
    """Measure a recommender's own lists, from a file, a folder, a zip, or several files.

    The keywords are the flags of `--recommendations`, and what they leave open is guessed. With a
    tolerance the lists are re-ranked to meet it, unless the method is "base" or they are a log.
    """
    options |= {
        "who_column": who_column,
        "whom_column": whom_column,
        "rank_column": rank_column,
        "score_column": score_column,
        "shown_column": shown_column,
        "padding": padding,
    }
    if unknown := options.keys() - {field.name for field in fields(ListOptions)}:
        raise TypeError(f"audit_recommendations() got an unexpected keyword {min(unknown)!r}")
    aim_of(whole_network(graph, settings), settings.aim)  # These refuse before a long reading.
    later = None if later_links is None else read_later_links(Path(later_links), graph)
    with open_counter(cluster) as spread:
        reading = read_lists(as_paths(path), graph, ListOptions(**options), spread)
    audit = audit_reading(graph, settings, reading, later)
    if settings.tolerance is None or settings.method == "base":
        return audit
    if audit.baseline.log is not None:
        return replace(audit, notes=("A log is judged as it was shown, so nothing was re-ranked.",))
    return reranked_audit(audit, settings.tolerance)


def audit_embeddings(
    graph: Graph,
    settings: Settings,
    path: str | Path | Sequence[str | Path],
    *,
    candidate_embeddings: str | Path | Sequence[str | Path] = (),
    similarity: str | None = None,
    embedding_id_column: str | None = None,
    later_links: str | Path | None = None,
    device: str = "auto",
    on_step: OnStep | None = None,
) -> Audit:
    """Measure the lists that a recommender's own vectors give, and repair the vectors.

    The keywords are the flags of `--embeddings`. The audit's `outcome.embeddings` are in the
    people's order, and `write_folder` gives them back in the file's own format.
    """
    graph = with_vectors(
        graph,
        as_paths(path),
        as_paths(candidate_embeddings),
        similarity=similarity,
        embedding_id_column=embedding_id_column,
        later_links=None if later_links is None else Path(later_links),
    )
    settings = replace(settings, recommender=OWN_VECTORS)
    return run_audit(graph, settings, device=device, on_step=on_step)


def open_audit(path: str | Path) -> Audit:
    """Read an .fairegm file."""
    with file_errors("read", Path(path)):
        return audit_from_bytes(Path(path).read_bytes())


def compare_audits(first: Audit, second: Audit) -> dict[str, Any]:
    """The object that `fairegm compare --json` prints. Differences are second less first."""
    return comparison_figures(compare(first, second))


def scan_attributes(audit: Audit, graph: Graph) -> list[dict[str, Any]]:
    """The lists with no repair, measured against each of the graph's attributes, worst first."""
    return scan_figures(scan(audit, graph, standard_of(audit)))


def simulate(
    graph: Graph,
    scenario: Scenario,
    *,
    device: str = "auto",
    on_round: Callable[[Simulation], object] | None = None,
) -> Simulation:
    """Many rounds in which suggestions become links. `on_round` gets the rounds so far."""
    check_scenario(graph, scenario)
    from fairegm_core.simulation import rounds

    return rounds.simulate(graph, scenario, device, on_round)
