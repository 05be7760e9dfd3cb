"""The summary's picture: who fills each group's lists, beside the network's own mix."""

from string import ascii_letters

import numpy as np
from reportlab.graphics.shapes import Circle, Drawing, Line, PolyLine, Rect, String
from reportlab.lib.colors import HexColor, black, white
from reportlab.pdfbase.pdfmetrics import stringWidth

from fairegm_core.common.arrays import Floats
from fairegm_core.common.rounding import percent
from fairegm_core.explain.nodes import largest
from fairegm_core.measure.gather import Evidence
from fairegm_core.report.charts.places import aim_level, place_curves, place_ticks
from fairegm_core.report.charts.style import (
    BASELINE_COLOUR,
    FAINT_COLOUR,
    OUTCOME_COLOUR,
    group_colours,
    text_colour_on,
)
from fairegm_core.report.charts.typical_lists import as_drawn, top_bar
from fairegm_core.report.documents.lettering import BOLD, REGULAR, fitted
from fairegm_core.values.result import Audit
from fairegm_core.values.stages import stage_names

MOST_ROWS = 20
SIZE = 7.5
NAMES_WIDTH, FIGURE_WIDTH, HEADING_HEIGHT = 130, 40, 14


def picture(audit: Audit, evidence: Evidence, width: float) -> Drawing:
    """Groups have letters as well as colours, so that it can be read from a grey printout."""
    network, colours = audit.network, group_colours(audit.network.group_names)
    groups = np.sort(largest(network.shares, MOST_ROWS)).tolist()
    pitch = min(max(130 / (len(groups) + 1), 11), 26)
    height = HEADING_HEIGHT + pitch * (len(groups) + 1.3)
    top, thickness = height - HEADING_HEIGHT - pitch, pitch * 0.8
    bottoms = [top - pitch * (row + 1.3) for row in range(len(groups))]
    drawing = Drawing(width, height)

    def write(x: float, bottom: float, text: str) -> None:
        drawing.add(String(x, bottom + thickness / 2 - 2.6, text, fontName=REGULAR, fontSize=SIZE))

    reference, shares, _ = top_bar(audit, evidence)
    write(0, top, reference)
    for group, bottom in zip(groups, bottoms, strict=True):
        _part(drawing, (0, bottom, 14, thickness), colours[group], [letter_of(group)])
        write(18, bottom, fitted(network.group_names[group], NAMES_WIDTH - 22, SIZE))
    panel = (width - NAMES_WIDTH) / len(evidence.stages)
    length = panel - FIGURE_WIDTH
    for place, (name, stage) in enumerate(zip(stage_names(audit), evidence.stages, strict=True)):
        left = NAMES_WIDTH + place * panel
        drawing.add(String(left, height - 10, name, fontName=BOLD, fontSize=SIZE + 1))
        write(left + length + 4, top, "Own")
        _bar(drawing, (left, top, length, thickness), shares, network.group_names, None)
        for group, bottom in zip(groups, bottoms, strict=True):
            mix = stage.mixing[group]
            if np.isnan(mix).any():
                write(left, bottom, "No suggestions to count")
                continue
            _bar(drawing, (left, bottom, length, thickness), mix, network.group_names, group)
            write(left + length + 4, bottom, percent(float(mix[group])))
    return drawing


def places_picture(audit: Audit, evidence: Evidence, width: float) -> Drawing:
    """The same-group share at each place. Before has open marks, so that grey will do."""
    left, bottom, length, height, last = 30, 22, width - 175, 80, evidence.standard.top[-1]
    drawing = Drawing(width, bottom + height + 6)

    def at(place: float, share: float) -> tuple[float, float]:
        return left + length * (place - 0.5) / last, bottom + height * share

    def write(x: float, y: float, text: str, anchor: str = "start") -> None:
        drawing.add(String(x, y - 2.6, text, fontName=REGULAR, fontSize=SIZE, textAnchor=anchor))

    for share in (0, 0.5, 1):
        drawing.add(
            Line(
                *at(0.5, share),
                *at(last + 0.5, share),
                strokeColor=HexColor(FAINT_COLOUR),
                strokeWidth=0.4,
            )
        )
        write(left - 4, bottom + height * share, f"{share:.0%}", "end")
    for place in place_ticks(last):
        write(at(place, 0)[0], bottom - 7, str(place), "middle")
    write(left + length / 2, 4, "Place in the list", "middle")
    key_x, key_y = left + length + 18, bottom + height - 8
    inks = map(HexColor, (BASELINE_COLOUR, OUTCOME_COLOUR))
    for row, ((name, places, shares), ink) in enumerate(
        zip(place_curves(audit, evidence), inks, strict=False)
    ):
        points = [at(*each) for each in zip(places, shares, strict=True)]
        drawing.add(PolyLine([n for point in points for n in point], strokeColor=ink))
        for x, y in [*points, (key_x, key_y - 13 * row)]:
            drawing.add(Circle(x, y, 1.9, strokeColor=ink, fillColor=ink if row else white))
        write(key_x + 10, key_y - 13 * row, fitted(name, 115, SIZE))
    if level := aim_level(evidence):
        dots, y = {"strokeDashArray": [1, 2], "strokeWidth": 0.9}, key_y - 13 * len(evidence.judged)
        drawing.add(Line(*at(0.5, level[1]), *at(last + 0.5, level[1]), **dots))
        drawing.add(Line(key_x - 6, y, key_x + 6, y, **dots))
        write(key_x + 10, y, level[0])
    return drawing


def letter_of(group: int) -> str:
    """Not a number, since the groups' own names may be codes such as 0 and 1."""
    return ascii_letters.swapcase()[group % len(ascii_letters)]


def _bar(
    drawing: Drawing,
    box: tuple[float, float, float, float],
    shares: Floats,
    names: tuple[str, ...],
    own: int | None,
) -> None:
    left, bottom, length, height = box
    drawn = as_drawn(shares)
    starts, widths = (left + length * (drawn.cumsum() - drawn)).tolist(), (length * drawn).tolist()
    for group, colour in enumerate(group_colours(names)):
        share, letter = percent(float(shares[group])), letter_of(group)
        texts = [f"{fitted(names[group], 70, SIZE)}: {share}", f"{letter}: {share}", letter]
        _part(drawing, (starts[group], bottom, widths[group], height), colour, texts)
    if own is not None:
        outline = {"fillColor": None, "strokeColor": black, "strokeWidth": 1.1}
        drawing.add(Rect(starts[own], bottom, widths[own], height, **outline))


def _part(
    drawing: Drawing, box: tuple[float, float, float, float], colour: str, texts: list[str]
) -> None:
    """With the first of the texts that fits."""
    left, bottom, width, height = box
    if not width:
        return
    drawing.add(Rect(*box, fillColor=HexColor(colour), strokeColor=white, strokeWidth=0.3))
    ink = HexColor(text_colour_on(colour))
    for text in [text for text in texts if stringWidth(text, REGULAR, SIZE - 1) + 2 < width][:1]:
        style = {"fontName": REGULAR, "fontSize": SIZE - 1, "fillColor": ink}
        drawing.add(
            String(left + width / 2, bottom + height / 2 - 2.3, text, textAnchor="middle", **style)
        )
