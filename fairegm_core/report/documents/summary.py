"""The summary: a PDF whose first page stands alone, down to the signature. What does not fit
there makes a second page."""

import io
import math
import threading
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import Any

from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Frame, HRFlowable, KeepInFrame, Paragraph, Spacer, Table

from fairegm_core.common.version import __version__
from fairegm_core.explain.findings import caveats, reasons, uptake
from fairegm_core.explain.findings.answer import answer
from fairegm_core.explain.findings.verdict import scope
from fairegm_core.explain.questions.within import within_sentences
from fairegm_core.measure.gather import Evidence, gather
from fairegm_core.measure.standing import standard_of
from fairegm_core.report.charts import logs, places
from fairegm_core.report.charts.style import shortened
from fairegm_core.report.charts.typical_lists import how_to_read
from fairegm_core.report.documents import lettering
from fairegm_core.report.documents.lettering import BOLD, REGULAR, fitted, markup
from fairegm_core.report.documents.parts_picture import parts_picture
from fairegm_core.report.documents.picture import MOST_ROWS, picture, places_picture
from fairegm_core.report.documents.record import record_rows
from fairegm_core.report.documents.small_groups import hiding_note, shown
from fairegm_core.report.tables.checks import checks_table
from fairegm_core.report.tables.findings import ReportTable
from fairegm_core.report.tables.impact import impact_table
from fairegm_core.report.tables.logs import contrasts_table, parts_table, uptake_table
from fairegm_core.values.cover import ABOUT, STATEMENT
from fairegm_core.values.naming import names_in_data, title_of, with_cover
from fairegm_core.values.result import Audit
from fairegm_core.values.standard import Standard

MARGIN = 42
WIDTH, HEIGHT = A4[0] - 2 * MARGIN, A4[1] - 2 * MARGIN
LONGEST_NAME, LONGEST_RECORD, MOST_PARAGRAPHS, MOST_CHECKS = 120, 700, 10, 4
MOST_PARTS = 16
SQUEEZE = 0.15
"""A page may hold this much more, in smaller type, if that saves the second."""
GREY, RULE = HexColor("#505A66"), HexColor("#D5DAE0")


def _style(size: float, **more: Any) -> Any:
    plain = {"fontName": REGULAR, "leading": 1.32 * size, "spaceAfter": 0.5 * size}
    return ParagraphStyle("", fontSize=size, bulletFontName=REGULAR, **plain | more)


_TITLE, _VERDICT = _style(16, fontName=BOLD, spaceAfter=3), _style(13, fontName=BOLD, spaceAfter=3)
_HEADING = _style(10, fontName=BOLD, spaceBefore=8, spaceAfter=3)
_BODY, _SMALL = _style(9.5), _style(8, textColor=GREY)
_WARNING = _style(8, backColor=HexColor("#FDF6E7"), borderPadding=3, spaceBefore=5, spaceAfter=8)
_LINES = ("LINEBELOW", (0, 0), (-1, -1), 0.4, RULE), ("FONT", (0, 0), (-1, 0), BOLD, 7.5)
_one_at_a_time = threading.Lock()
"""A font's reader keeps its place in the file, and all documents share it."""


def summary_pdf(audit: Audit, standard: Standard | None = None, k: int | None = None) -> bytes:
    standard, copy = standard or standard_of(audit), shown(audit)
    title = shortened(title_of(audit), 160)
    with _one_at_a_time:
        lettering.load_fonts()
    copy = copy and _with_printable_names(copy)
    pages = _pages(audit, standard, title, (copy, gather(copy, standard, k)) if copy else None)
    file = io.BytesIO()
    with _one_at_a_time:
        canvas = Canvas(file, A4, pageCompression=1, initialFontName=REGULAR, lang="en-GB")
        canvas.setTitle(title)
        canvas.setAuthor(audit.cover.auditor)
        canvas.setSubject("Group bias in link recommendation")
        canvas.setCreator(f"FairEGM {__version__}")
        for number, parts in enumerate(pages, start=1):
            # Smaller type, if need be, and never a further page or a lost line.
            page = KeepInFrame(WIDTH, HEIGHT, parts, mode="shrink")
            Frame(MARGIN, MARGIN, WIDTH, HEIGHT, 0, 0, 0, 0).add(page, canvas)
            canvas.setFont(REGULAR, 7)
            canvas.setFillColor(GREY)
            canvas.drawString(MARGIN, MARGIN - 18, fitted(title, WIDTH - 70, 7))
            canvas.drawRightString(MARGIN + WIDTH, MARGIN - 18, f"Page {number} of {len(pages)}")
            canvas.showPage()
        canvas.save()
    return file.getvalue()


def _pages(
    audit: Audit, standard: Standard, title: str, found: tuple[Audit, Evidence] | None
) -> list[list[Any]]:
    first = [*_opening(audit, title), *(_findings(*found) if found else ())]
    more, second = [[*_statement(audit)], [*_record(audit, standard)]], list[Any]()
    if found:
        exposure = _table(impact_table(*found, MOST_ROWS))
        more[1:1] = map(list, (_within(*found), _places(*found), exposure, _log(*found)))
    room = HEIGHT - _height([*first, *_signature(audit, "")])
    if sum(map(_height, more)) <= room + SQUEEZE * HEIGHT:
        room = math.inf
    for block in more:
        fits = _height(block) <= room
        (first if fits else second).extend(block)
        room -= fits * _height(block)
    if second and found:
        second[:0] = (_text(text, lead=ask) for ask, text in reasons.points(*found).items())
    first += _signature(audit, ", for both pages" * bool(second))
    return [first, second] if second else [first]


def _height(parts: list[Any]) -> float:
    spaces = (max(a.getSpaceAfter(), b.getSpaceBefore()) for a, b in pairwise(parts[-1:] + parts))
    return float(sum(spaces) + sum(part.wrap(WIDTH, HEIGHT)[1] for part in parts))


def _with_printable_names(audit: Audit) -> Audit:
    """Rows of boxes could not be told apart."""
    old = audit.network.group_names
    new = tuple(n if lettering.prints(n) else f"Group no. {i}" for i, n in enumerate(old, start=1))
    names = dict(zip(names_in_data(audit), new, strict=True))
    return audit if new == old else with_cover(audit, replace(audit.cover, group_names=names))


def _text(text: str, style: Any = _BODY, lead: str = "") -> Any:
    return Paragraph(f"<b>{markup(lead)}</b> {markup(text)}" if lead else markup(text), style)


def _pairs(rows: Mapping[str, str], style: Any) -> Iterator[Any]:
    if rows:
        cells = [[_text(name, _SMALL), _text(text, style)] for name, text in rows.items()]
        yield Table(
            cells,
            [90, WIDTH - 90],
            hAlign="LEFT",
            style=_tight(("VALIGN", (0, 0), (-1, -1), "TOP")),
        )


def _tight(*more: Sequence[Any]) -> list[Sequence[Any]]:
    paddings = {"LEFTPADDING": 0, "TOPPADDING": 1, "BOTTOMPADDING": 1}
    font = "FONT", (0, 0), (-1, -1), REGULAR, 7.5
    return [font, *((name, (0, 0), (-1, -1), size) for name, size in paddings.items()), *more]


def _opening(audit: Audit, title: str) -> Iterator[Any]:
    network = audit.network
    name, attribute = (shortened(text, LONGEST_NAME) for text in (network.name, network.attribute))
    yield _text(title, _TITLE)
    yield _text(
        f"Group bias in link recommendation: {name}, by {attribute}, with {network.size:,} "
        f"{network.noun}. Made with FairEGM {__version__} on {date.today().isoformat()}.",
        _SMALL,
    )
    yield from _pairs(audit.cover.filled(*ABOUT), _BODY)
    for note in filter(None, (hiding_note(audit), lettering.unprintable_note(audit))):
        yield _text(note, _WARNING)


def _findings(audit: Audit, evidence: Evidence) -> Iterator[Any]:
    found = answer(audit, evidence)
    yield from (_text(f"{each.sign} {each.text}", _VERDICT) for each in found.standings)
    yield _text(scope(audit, evidence.standard), _SMALL)
    if points := logs.part_points(audit, evidence):
        yield _text(logs.parts_title(audit, evidence), _HEADING)
        yield parts_picture(points, WIDTH, is_timed=bool(audit.split and audit.split.period))
        yield _text(logs.how_to_read_parts(audit), _SMALL)
    else:
        yield from _mixes(audit, evidence)
    yield from (_text(text, lead=question) for question, text in found.lines.items())
    yield from (_text(warning, _WARNING) for warning in found.warnings)
    yield _text(f"{caveats.basis(audit)} {caveats.NOT_ALWAYS_PARITY}", _SMALL)
    yield from _table(checks_table(audit, evidence, MOST_CHECKS))


def _within(audit: Audit, evidence: Evidence) -> Iterator[Any]:
    if within := within_sentences(audit, evidence.k, evidence.standard.tolerance):
        yield _text("Is it explained by something else?", _HEADING)
        yield _text(" ".join(within[:-1] or within))
        yield from (_text(limits, _SMALL) for limits in within[1:][-1:])


def _mixes(audit: Audit, evidence: Evidence) -> Iterator[Any]:
    yield picture(audit, evidence, WIDTH)
    yield Spacer(0, 4)
    yield _text(how_to_read(audit, evidence, MOST_ROWS), _SMALL)


def _log(audit: Audit, evidence: Evidence) -> Iterator[Any]:
    yield from _table(parts_table(audit, evidence, MOST_PARTS))
    if (table := contrasts_table(audit, evidence)) and len(table.rows) <= MOST_PARTS:
        yield from _table(table)  # The sentences have the main ones.
    if audit.split is not None:
        yield _text("All the lists together", _HEADING)
        yield from _mixes(audit, evidence)
    if table := uptake_table(audit, MOST_PARTS):
        yield from _table(replace(table, note=f"{table.note} {uptake.HOW_SURE}"))


def _table(table: ReportTable | None) -> Iterator[Any]:
    if table is None:
        return
    cells = table.rows.map(lambda text: fitted(text, 150, 7.5))
    if "Group" in cells:
        cells["Group"] = cells["Group"].map(lambda text: fitted(text, 110, 7.5))
    yield _text(table.title, _HEADING)
    yield Table([list(cells), *cells.to_numpy().tolist()], hAlign="LEFT", style=_tight(*_LINES))
    yield Spacer(0, 4)
    yield _text(table.note, _SMALL)


def _places(audit: Audit, evidence: Evidence) -> Iterator[Any]:
    yield _text(places.TITLE, _HEADING)
    yield places_picture(audit, evidence, WIDTH)
    yield _text(places.HOW_TO_READ, _SMALL)


def _statement(audit: Audit) -> Iterator[Any]:
    for label, text in audit.cover.filled(*STATEMENT).items():
        yield _text(label, _HEADING)
        yield _text(text if text.count("\n") < MOST_PARAGRAPHS else text.replace("\n", " ¶ "))


def _signature(audit: Audit, pages: str) -> Iterator[Any]:
    yield Spacer(0, 34)
    yield HRFlowable(width="55%", thickness=0.5, color=GREY, hAlign="LEFT", spaceAfter=2)
    yield _text(
        ", ".join(filter(None, [f"Signature and date{pages}", audit.cover.auditor])), _SMALL
    )


def _record(audit: Audit, standard: Standard) -> Iterator[Any]:
    yield _text("The record", _HEADING)
    rows = {
        "Lists": "Uploaded. Nothing was trained."
        if audit.uploaded and not audit.vectors
        else audit.settings.label
    }
    too_long = "Too long for this page. It is in the full report."
    for name, text in record_rows(audit, standard).items():
        rows[name] = text if len(text) <= LONGEST_RECORD else too_long
    yield from _pairs(rows, _style(7.5))
