"""The summary's picture: who fills each group's lists, beside the network's own mix."""

from string import ascii_letters

import numpy as np
from reportlab.graphics.shapes import Drawing, Rect, String
from reportlab.lib.colors import HexColor, black, white
from reportlab.pdfbase.pdfmetrics import stringWidth

from fairegm_core.common.arrays import Floats
from fairegm_core.common.rounding import percent
from fairegm_core.explain.nodes import largest
from fairegm_core.measure.gather import Evidence
from fairegm_core.report.charts.style import group_colours, text_colour_on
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

    write(0, top, "Whole network")
    for group, bottom in zip(groups, bottoms, strict=True):
        _part(drawing, (0, bottom, 14, thickness), colours[group], [letter_of(group)])
        write(18, bottom, fitted(network.group_names[group], NAMES_WIDTH - 22, SIZE))
    panel = (width - NAMES_WIDTH) / len(evidence.stages)
    length = panel - FIGURE_WIDTH
    for place, (name, stage) in enumerate(zip(stage_names(audit), evidence.stages, strict=True)):
        left = NAMES_WIDTH + place * panel
        drawing.add(String(left, height - 10, name, fontName=BOLD, fontSize=SIZE + 1))
        write(left + length + 4, top, "Own")
        _bar(drawing, (left, top, length, thickness), network.shares, network.group_names, None)
        for group, bottom in zip(groups, bottoms, strict=True):
            mix = stage.mixing[group]
            if np.isnan(mix).any():
                write(left, bottom, "No suggestions to count")
                continue
            _bar(drawing, (left, bottom, length, thickness), mix, network.group_names, group)
            write(left + length + 4, bottom, percent(float(mix[group])))
    return drawing


def letter_of(group: int) -> str:
    """Not a number, since the groups' own names may be codes such as 0 and 1."""
    return ascii_letters.swapcase()[group % len(ascii_letters)]


def how_to_read(audit: Audit, k: int) -> str:
    text = (
        f"Each bar shows who fills the top {k} of a group’s members. Its outlined part is the "
        "group itself. If groups played no part, every bar would look like the top one."
    )
    if len(audit.network.group_names) > MOST_ROWS:
        text += f" Only the {MOST_ROWS} largest groups have a bar."
    return text


def _bar(
    drawing: Drawing,
    box: tuple[float, float, float, float],
    shares: Floats,
    names: tuple[str, ...],
    own: int | None,
) -> None:
    left, bottom, length, height = box
    starts, widths = (
        (left + length * (np.cumsum(shares) - shares)).tolist(),
        (length * shares).tolist(),
    )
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
