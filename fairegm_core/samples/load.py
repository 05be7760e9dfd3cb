"""The one way in: a sample's name, files or Python objects to a Graph."""

import os
from collections.abc import Iterable
from dataclasses import asdict, replace
from pathlib import Path

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.wording import quoted
from fairegm_core.readers.files import File, read_path
from fairegm_core.readers.formats.objects import object_tables
from fairegm_core.readers.network.understand import understand
from fairegm_core.readers.options import GUESS_ALL, ReadOptions
from fairegm_core.readers.tables import read_tables
from fairegm_core.samples.table import SAMPLES, load_sample
from fairegm_core.values.graph import Graph
from fairegm_core.values.origin import Origin, origin_of


def load_graph(source: object, options: ReadOptions = GUESS_ALL) -> Graph:
    """Reads a sample's name, a path, a pandas frame, a NetworkX graph, a PyTorch Geometric
    `Data`, or a list of paths and such values in any order."""
    parts = list(source) if isinstance(source, list | tuple) else [source]
    if len(parts) == 1 and isinstance(parts[0], Graph):
        return parts[0]
    if len(parts) == 1 and isinstance(parts[0], str):
        if parts[0].lower() in SAMPLES and not Path(parts[0]).is_file():
            sample = load_sample(parts[0].lower())
            return replace(sample, noun=options.noun) if options.noun else sample
        if not os.path.exists(parts[0]):  # noqa: PTH110 (Path.exists raises on a long name)
            raise FairEGMError(
                f"{quoted(parts[0])} is neither a file nor a sample, "
                f"so check the path or choose from: {', '.join(SAMPLES)}."
            )

    files, tables, notes = [], [], list[str]()
    for place, part in enumerate(parts, start=1):
        if isinstance(part, File):
            files.append(part)
        elif isinstance(part, str | os.PathLike):
            files += read_path(Path(part))
        else:
            tables += object_tables(part, place)
    origin = None if tables else files_origin(files, options)
    if files or not tables:
        from_files, notes = read_tables(files, options)
        tables += from_files
    del files  # Their bytes may be a large part of the memory in use.
    return replace(understand(tables, options, notes).require_graph(), origin=origin)


def files_origin(files: Iterable[File], options: ReadOptions) -> Origin:
    return origin_of(((file.name, file.data) for file in files), asdict(options))
