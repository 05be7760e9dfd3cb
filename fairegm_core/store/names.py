"""The names under which graphs, runs and cached arrays are stored."""

import hashlib
import json
from functools import cache
from pathlib import Path

from fairegm_core.archive.graph_file import graph_digest
from fairegm_core.common.version import library_versions
from fairegm_core.values.graph import Graph
from fairegm_core.values.settings import Settings, settings_to_dict

# 80 bits: too many to collide or to guess, and few enough for Windows's limit on a path.
NAME_LENGTH = 20


def digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:NAME_LENGTH]


@cache
def source_name() -> str:
    """Changes with the code, even where the version number does not."""
    package = Path(__file__).parents[1]
    # A wheel also holds the data folder, as `bundled`, and macOS leaves files such as ._api.py.
    sources = [
        path
        for path in sorted(package.rglob("*.py"), key=Path.as_posix)
        if path.stem.isidentifier() and not path.is_relative_to(package / "bundled")
    ]
    return digest([path.read_text(encoding="utf-8") for path in sources])


@cache
def build_name() -> str:
    """Part of every run's name, so that no figure outlives the code and libraries that made it."""
    return digest(source_name(), library_versions())


def graph_name(visitor: str, graph: Graph) -> str:
    """Visitors share a sample. An upload is its visitor's alone, even if another has its twin."""
    return digest(graph_digest(graph), None if graph.sample and not graph.vectors else visitor)


def run_name(visitor: str, graph: Graph, settings: Settings, device: str) -> str:
    run = digest(build_name(), settings_to_dict(settings), device)
    return f"{graph_name(visitor, graph)}-{run}"


def graph_of(run: str) -> str:
    return run.partition("-")[0]
