"""Lays out the samples that need no download, as the dashboard would, into layouts.npz.

python data/build_layouts.py
"""

from pathlib import Path

import numpy as np

from fairegm_core.pictures.drawing.layout import lay_out
from fairegm_core.pictures.drawing.part import part_of
from fairegm_core.prepare.split import whole_network
from fairegm_core.runs.layouts import order_for
from fairegm_core.samples.table import SAMPLES, load_sample
from fairegm_core.store.names import digest
from fairegm_core.values.settings import Settings


def main() -> None:
    layouts = {}
    for name in SAMPLES.keys() - {"facebook"}:
        part = part_of(
            whole_network(load_sample(name), Settings(sensitive=SAMPLES[name].sensitive))
        )
        layouts[digest(order_for(part))] = lay_out(part.links, len(part.nodes))
    path = Path(__file__).with_name("layouts.npz")
    np.savez_compressed(path, allow_pickle=False, **dict(sorted(layouts.items())))


if __name__ == "__main__":
    main()
