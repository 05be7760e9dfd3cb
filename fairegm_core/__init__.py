"""Audit and repair group bias in link recommendation.

The names in `__all__` are the public interface. Every module beneath is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fairegm_core.common.version import __version__

if TYPE_CHECKING:
    from fairegm_core.api import (
        audit_embeddings,
        audit_recommendations,
        compare_audits,
        open_audit,
        run_audit,
        scan_attributes,
        simulate,
    )
    from fairegm_core.common.errors import FairEGMError
    from fairegm_core.measure.within import within_column
    from fairegm_core.own_lists.people.load import load_people
    from fairegm_core.readers.options import ReadOptions
    from fairegm_core.report.exports import write_folder
    from fairegm_core.report.figures import audit_figures
    from fairegm_core.report.over_time import simulation_figures
    from fairegm_core.samples.load import load_graph
    from fairegm_core.values.cover import Cover
    from fairegm_core.values.graph import Graph
    from fairegm_core.values.grouping import Grouping
    from fairegm_core.values.naming import with_cover
    from fairegm_core.values.result import Audit
    from fairegm_core.values.scenario import Scenario
    from fairegm_core.values.settings import Settings

__all__ = [
    "Audit",
    "Cover",
    "FairEGMError",
    "Graph",
    "Grouping",
    "ReadOptions",
    "Scenario",
    "Settings",
    "__version__",
    "audit_embeddings",
    "audit_figures",
    "audit_recommendations",
    "compare_audits",
    "load_graph",
    "load_people",
    "open_audit",
    "run_audit",
    "scan_attributes",
    "simulate",
    "simulation_figures",
    "with_cover",
    "within_column",
    "write_folder",
]

# Imported on first use, so that `fairegm --help` does not wait for pandas or PyTorch.
_MODULES = {
    "Audit": "values.result",
    "Cover": "values.cover",
    "FairEGMError": "common.errors",
    "Graph": "values.graph",
    "Grouping": "values.grouping",
    "ReadOptions": "readers.options",
    "Scenario": "values.scenario",
    "Settings": "values.settings",
    "audit_embeddings": "api",
    "audit_figures": "report.figures",
    "audit_recommendations": "api",
    "compare_audits": "api",
    "load_graph": "samples.load",
    "load_people": "own_lists.people.load",
    "open_audit": "api",
    "run_audit": "api",
    "scan_attributes": "api",
    "simulate": "api",
    "simulation_figures": "report.over_time",
    "with_cover": "values.naming",
    "within_column": "measure.within",
    "write_folder": "report.exports",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
