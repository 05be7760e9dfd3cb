"""The summary's picture of a log's variants or periods."""

from reportlab.graphics.shapes import Circle, Drawing, Line, Polygon, PolyLine, String
from reportlab.lib.colors import HexColor

from fairegm_core.report.charts.logs import Point
from fairegm_core.report.charts.style import ACROSS_COLOUR, FAINT_COLOUR, OUTCOME_COLOUR
from fairegm_core.report.documents.lettering import REGULAR, fitted
from fairegm_core.report.documents.picture import SIZE

_LEFT, _BOTTOM, _HEIGHT = 30, 16, 130
_MOST_LABELS = 7


def parts_picture(points: list[Point], width: float, *, is_timed: bool) -> Drawing:
    drawing = Drawing(width, _BOTTOM + _HEIGHT + 6)
    first, last, length = points[0].x, points[-1].x, width - _LEFT - 25
    half = 0.5 * (last - first or 1) / max(len(points) - 1, 1)

    def at(x: float, share: float) -> tuple[float, float]:
        across = (x - first + half) / (last - first + 2 * half)
        return _LEFT + length * across, _BOTTOM + _HEIGHT * min(share, 1)

    def write(x: float, y: float, text: str, anchor: str) -> None:
        drawing.add(String(x, y - 2.6, text, fontName=REGULAR, fontSize=SIZE, textAnchor=anchor))

    faint, ink, red = map(HexColor, (FAINT_COLOUR, OUTCOME_COLOUR, ACROSS_COLOUR))
    for share in (0, 0.25, 0.5, 0.75, 1):
        ends = *at(first - half, share), *at(last + half, share)
        drawing.add(Line(*ends, strokeColor=faint, strokeWidth=0.4))
        write(_LEFT - 4, _BOTTOM + _HEIGHT * share, f"{share:.0%}", "end")
    steps = [(each.x + side, each) for each in points for side in (-half, half)]
    edge = [at(x, each.band[0]) for x, each in steps] + [at(x, e.band[1]) for x, e in steps[::-1]]
    drawing.add(Polygon([n for point in edge for n in point], fillColor=faint, strokeColor=None))
    aim = [n for x, each in steps for n in at(x, each.aim)]
    drawing.add(PolyLine(aim, strokeDashArray=[1, 2], strokeWidth=0.9))
    if is_timed:
        line = [n for each in points for n in at(each.x, each.same_group.value)]
        drawing.add(PolyLine(line, strokeColor=ink))
    for each in points:
        same = each.same_group
        drawing.add(Line(*at(each.x, same.low), *at(each.x, same.high), strokeColor=ink))
        x, y = at(each.x, same.value)
        if each.within:
            drawing.add(Circle(x, y, 2, strokeColor=ink, fillColor=ink))
        for slope in () if each.within else (-2.5, 2.5):
            drawing.add(
                Line(x - 2.5, y - slope, x + 2.5, y + slope, strokeColor=red, strokeWidth=1.4)
            )
    for each in points[:: -(-len(points) // _MOST_LABELS)]:
        write(
            at(each.x, 0)[0], _BOTTOM - 9, fitted(each.name, length / _MOST_LABELS, SIZE), "middle"
        )
    return drawing
