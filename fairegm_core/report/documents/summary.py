"""The summary: a PDF of two pages, the first for the findings and the last for signing. A log’s
variants, periods and outcomes have a page between them."""

import io
import threading
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

import numpy as np
from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Frame, HRFlowable, KeepInFrame, Paragraph, Spacer, Table

from fairegm_core.common.rounding import ratio
from fairegm_core.common.version import __version__
from fairegm_core.explain.findings import caveats, uptake
from fairegm_core.explain.findings.answer import answer
from fairegm_core.explain.findings.groups import check_reading
from fairegm_core.explain.nodes import largest
from fairegm_core.explain.questions.impact import MEANING, impact_text
from fairegm_core.explain.questions.within import within_sentences
from fairegm_core.explain.terms import term
from fairegm_core.measure.gather import Evidence, gather
from fairegm_core.measure.impact import impact
from fairegm_core.measure.standing import standard_of
from fairegm_core.report.charts import logs, places
from fairegm_core.report.charts.style import shortened
from fairegm_core.report.documents import lettering
from fairegm_core.report.documents.lettering import BOLD, REGULAR, fitted, markup
from fairegm_core.report.documents.parts_picture import parts_picture
from fairegm_core.report.documents.picture import (
    MOST_ROWS,
    how_to_read,
    letter_of,
    picture,
    places_picture,
)
from fairegm_core.report.documents.record import record_rows
from fairegm_core.report.documents.small_groups import hiding_note, member_counts, shown
from fairegm_core.report.tables.checks import checks_table
from fairegm_core.report.tables.findings import ReportTable
from fairegm_core.report.tables.logs import contrasts_table, parts_table, uptake_table
from fairegm_core.values.cover import ABOUT, STATEMENT
from fairegm_core.values.naming import names_in_data, title_of, with_cover
from fairegm_core.values.result import Audit
from fairegm_core.values.stages import outcomes_by_stage, stage_names
from fairegm_core.values.standard import Standard

MARGIN = 42
WIDTH, HEIGHT = A4[0] - 2 * MARGIN, A4[1] - 2 * MARGIN
LONGEST_NAME, LONGEST_RECORD, MOST_PARAGRAPHS, MOST_CHECKS = 120, 700, 10, 6
MOST_PARTS = 16
GREY, RULE = HexColor("#505A66"), HexColor("#D5DAE0")


def _style(size: float, **more: Any) -> Any:
    plain = {"fontName": REGULAR, "leading": 1.32 * size, "spaceAfter": 0.5 * size}
    return ParagraphStyle("", fontSize=size, bulletFontName=REGULAR, **plain | more)


_TITLE, _VERDICT = _style(16, fontName=BOLD, spaceAfter=3), _style(13, fontName=BOLD, spaceBefore=8)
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
    pages = [
        [*_opening(audit, title), *(_findings(copy, gather(copy, standard, k)) if copy else ())],
        [*(_details(copy, gather(copy, standard, k)) if copy else ()), *_closing(audit, standard)],
    ]
    if copy and (of_log := list(_log(copy, gather(copy, standard, k)))):
        pages.insert(1, of_log)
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
    yield _text(found.verdict, _VERDICT)
    yield _text(found.scope, _SMALL)
    if points := logs.part_points(audit, evidence):
        yield _text(logs.parts_title(audit, evidence), _HEADING)
        yield parts_picture(points, WIDTH, is_timed=bool(audit.split and audit.split.period))
        yield _text(logs.how_to_read_parts(audit), _SMALL)
    else:
        yield from _mixes(audit, evidence)
    for question, text in found.points.items():
        yield _text(text, lead=question)
    for warning in caveats.warnings(audit, evidence):
        yield _text(warning, _WARNING)
    if within := within_sentences(audit, evidence.k, evidence.standard.tolerance):
        yield _text(" ".join(within[:-1] or within), lead="Is it explained by something else?")
        yield from (_text(limits, _SMALL) for limits in within[1:][-1:])
    yield _text(f"{caveats.basis(audit)} {caveats.wrong_aim(audit)}", _SMALL)


def _mixes(audit: Audit, evidence: Evidence) -> Iterator[Any]:
    yield picture(audit, evidence, WIDTH)
    yield Spacer(0, 4)
    yield _text(how_to_read(audit, evidence), _SMALL)


def _log(audit: Audit, evidence: Evidence) -> Iterator[Any]:
    for table in filter(None, [parts_table(audit, evidence, MOST_PARTS)]):
        yield from _table(table)
    for table in filter(None, [contrasts_table(audit, evidence)]):
        if len(table.rows) <= MOST_PARTS:  # The first page has the main ones.
            yield from _table(table)
    if audit.split is not None:
        yield _text("All the lists together", _HEADING)
        yield from _mixes(audit, evidence)
    for table in filter(None, [uptake_table(audit, MOST_PARTS)]):
        yield from _table(replace(table, note=f"{table.note} {uptake.HOW_SURE}"))


def _table(table: ReportTable) -> Iterator[Any]:
    cells = table.rows.map(lambda text: fitted(text, 150, 7.5))
    if "Group" in cells:
        cells["Group"] = cells["Group"].map(lambda text: fitted(text, 85, 7.5))
    yield _text(table.title, _HEADING)
    yield Table([list(cells), *cells.to_numpy().tolist()], hAlign="LEFT", style=_tight(*_LINES))
    yield Spacer(0, 4)
    yield _text(table.note, _SMALL)


def _checks(audit: Audit, evidence: Evidence) -> Iterator[Any]:
    yield _text(places.TITLE, _HEADING)
    yield places_picture(audit, evidence, WIDTH)
    yield _text(places.HOW_TO_READ, _SMALL)
    if table := checks_table(audit, evidence, MOST_CHECKS):
        yield from _table(table)


def _details(audit: Audit, evidence: Evidence) -> Iterator[Any]:
    yield from _checks(audit, evidence)
    network, stages, k, final = audit.network, evidence.stages, evidence.k, evidence.judged[-1]
    impacts = [impact(each.shown, network, k) for each in outcomes_by_stage(audit).values()]
    # With too many groups, those that are suggested least matter most.
    lowest = -impacts[0].ratios if impacts[0] else network.shares
    groups, members = np.sort(largest(lowest, MOST_ROWS)).tolist(), member_counts(network)
    words = partial(ratio, tolerance=evidence.standard.tolerance)
    reading = "Reading, after" if len(stages) > 1 else "Reading"
    rows = [["Group", "Members", "Exposure", "Impact ratio", reading]]
    for group in groups:
        exposures = [stage.by_group["exposure"][group] for stage in stages]
        rows.append(
            [
                fitted(f"{letter_of(group)}  {network.group_names[group]}", 128, 7.5),
                members[group][0],
                " → ".join(words(each.value) if each else "–" for each in exposures),
                " → ".join(impact_text(each.ratios[group]) if each else "–" for each in impacts),
                check_reading(final, final.verdict.of("exposure", k).get(group)),
            ]
        )
    note = f"Exposure: {term('exposure').definition} {MEANING}"
    if len(stages) > 1:
        note = f"{' → '.join(stage_names(audit))}. {note}"
    if len(groups) < len(network.group_names):
        note += f" These are the {len(groups)} least exposed of {len(network.group_names)} groups."
    yield _text(f"How often each group is suggested, in the top {k}", _HEADING)
    yield Table(rows, [134, 62, 68, 70, WIDTH - 334], hAlign="LEFT", style=_tight(*_LINES))
    yield Spacer(0, 4)
    yield _text(
        f"{note} The full report has the intervals, and the limits of these figures.", _SMALL
    )


def _closing(audit: Audit, standard: Standard) -> Iterator[Any]:
    for label, text in audit.cover.filled(*STATEMENT).items():
        yield _text(label, _HEADING)
        yield _text(text if text.count("\n") < MOST_PARAGRAPHS else text.replace("\n", " ¶ "))
    yield Spacer(0, 40)
    yield HRFlowable(width="55%", thickness=0.5, color=GREY, hAlign="LEFT", spaceAfter=2)
    yield _text(", ".join(filter(None, ["Signature and date", audit.cover.auditor])), _SMALL)
    yield _text("The record", _HEADING)
    rows = {"Lists": "Uploaded. Nothing was trained." if audit.uploaded else audit.settings.label}
    too_long = "Too long for this page. It is in the full report."
    for name, text in record_rows(audit, standard).items():
        rows[name] = text if len(text) <= LONGEST_RECORD else too_long
    yield from _pairs(rows, _style(7.5))
