"""A layout that needs no worker, and reading back what a chart drew on it."""

import re

import numpy as np

from fairegm_core.pictures.drawing.part import Drawing, part_of
from fairegm_core.report.charts.network import SCALE


def on_a_line(network):
    """The drawn nodes stand in order, from left to right."""
    part = part_of(network)
    across = np.linspace(0, 1, len(part.nodes))
    return Drawing(part=part, points=np.column_stack([across, 0 * across]))


def strokes(chart, name, nodes=5):
    """The places on the line at which each stroke of this name starts and ends."""
    paths = "".join(shape.path for shape in chart.figure.layout.shapes if shape.name == name)
    ends = re.findall(r"M(-?\d+),-?\d+L(-?\d+),", paths)
    return [tuple(round(int(x) / SCALE * (nodes - 1), 2) for x in pair) for pair in ends]
