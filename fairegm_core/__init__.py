"""Audit and repair group bias in link recommendation.

The names in `__all__` are the public interface. Every module beneath is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fairegm_core.common.version import __version__

if TYPE_CHECKING:
    from fairegm_core.api import audit_recommendations, open_audit, run_audit
    from fairegm_core.common.errors import FairEGMError
    from fairegm_core.readers.options import ReadOptions
    from fairegm_core.report.exports import write_folder
    from fairegm_core.samples.load import load_graph
    from fairegm_core.values.graph import Graph
    from fairegm_core.values.grouping import Grouping
    from fairegm_core.values.result import Audit
    from fairegm_core.values.settings import Settings

__all__ = [
    "Audit",
    "FairEGMError",
    "Graph",
    "Grouping",
    "ReadOptions",
    "Settings",
    "__version__",
    "audit_recommendations",
    "load_graph",
    "open_audit",
    "run_audit",
    "write_folder",
]

# Imported on first use, so that `fairegm --help` does not wait for pandas or PyTorch.
_MODULES = {
    "Audit": "values.result",
    "FairEGMError": "common.errors",
    "Graph": "values.graph",
    "Grouping": "values.grouping",
    "ReadOptions": "readers.options",
    "Settings": "values.settings",
    "audit_recommendations": "api",
    "load_graph": "samples.load",
    "open_audit": "api",
    "run_audit": "api",
    "write_folder": "report.exports",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
