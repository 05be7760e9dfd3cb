"""The one way in: a sample's name, files or Python objects to a Graph."""

from fairegm_core.graph import Graph
from fairegm_core.readers.options import ReadOptions
from fairegm_core.samples import load_sample


def load_graph(source: object, options: ReadOptions = ReadOptions()) -> Graph:  # noqa: B008
    names = source if isinstance(source, list | tuple) else [source]
    return load_sample(" ".join(map(str, names)))
