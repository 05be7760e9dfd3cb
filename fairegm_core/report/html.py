"""The report: one HTML file that opens offline and prints."""

import json
import re
from dataclasses import replace
from datetime import date
from importlib.resources import files

import jinja2
import numpy as np
import pandas as pd
from markupsafe import escape
from plotly.offline import get_plotlyjs

from fairegm_core.common.arrays import MISSING
from fairegm_core.common.rounding import figure
from fairegm_core.common.wording import listed, quoted
from fairegm_core.explain.findings import caveats
from fairegm_core.explain.findings.answer import answer
from fairegm_core.explain.nodes import full_name, group_name, largest
from fairegm_core.explain.questions.scan import scan_answer, scan_note
from fairegm_core.explain.questions.within import within_sentences
from fairegm_core.measure.gather import Evidence, gather
from fairegm_core.measure.parity import divergence, group_counts
from fairegm_core.measure.scan import Scan
from fairegm_core.measure.standing import standard_of
from fairegm_core.pictures.maps.readability import readability
from fairegm_core.report.charts.style import PLOTLY_CONFIG, shortened
from fairegm_core.report.documents.record import record_rows
from fairegm_core.report.documents.small_groups import hiding_note, member_counts, safe_notes, shown
from fairegm_core.report.over_time import report_section
from fairegm_core.report.sections import (
    COST,
    Section,
    definitions,
    link_weights_section,
    opening_charts,
    questions_of,
)
from fairegm_core.report.tables.findings import NAME_WIDTH, ReportTable
from fairegm_core.report.tables.questions import scan_table
from fairegm_core.values.cover import ABOUT, STATEMENT
from fairegm_core.values.methods import METHODS
from fairegm_core.values.naming import title_of
from fairegm_core.values.problem import Network
from fairegm_core.values.recommenders import RECOMMENDERS
from fairegm_core.values.result import Audit, LinkWeights
from fairegm_core.values.simulation import Simulation
from fairegm_core.values.stages import stage_names
from fairegm_core.values.standard import Standard

MOST_NOTES = 100
LONGEST_TEXT = 1000
"""With MOST_NOTES, this bounds the file's size whatever the data holds."""
MOST_HOVERED = 25
"""With more groups, a text for each part of the opening picture would break that bound."""
NAMED_NODES = 10

_QUOTE = re.compile(r"“[^”]*”")
_EXAMPLES = re.compile(r"(such as|row [\d,]+:) “.*?”(?:(?:,| and) “.*?”)*(?: and [\d,]+ more)?")
LONG_RUN, SIMULATION = "What would many rounds do?", "Over time: a simulation"


def report_html(
    audit: Audit,
    standard: Standard | None = None,
    k: int | None = None,
    *,
    name_individuals: bool = False,
    scan: Scan | None = None,
    simulation: Simulation | None = None,
) -> str:
    over_time = report_section(simulation, audit) if simulation else None
    standard, copy, cover = standard or standard_of(audit), shown(audit), audit.cover
    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: shortened(value, LONGEST_TEXT) if type(value) is str else value,
    )
    template = files("fairegm_core.report").joinpath("report.html.jinja").read_text("utf-8")
    return environment.from_string(template).render(
        title=title_of(audit),
        today=date.today().isoformat(),
        about=cover.filled(*ABOUT),
        statement=_whole(cover.filled(*STATEMENT)),
        hiding_note=hiding_note(audit),
        found=copy and _findings(copy, gather(copy, standard, k), name_individuals, over_time),
        scan=scan and _scan(scan, cover.hide_below),
        settings=_settings(audit, standard) | _whole(record_rows(audit, standard)),
    )


def _findings(
    audit: Audit, evidence: Evidence, name_individuals: bool, over_time: Section | None
) -> dict[str, object]:
    network = audit.network
    questions = questions_of(audit)
    if isinstance(audit.modification, LinkWeights):
        questions[COST]["The links that FEW changed"] = link_weights_section
    sections = {
        title: _without_sizes(build(audit, evidence), network)
        for builders in questions.values()
        for title, build in builders.items()
    }
    outline = {question: list(titles) for question, titles in questions.items()}
    if over_time:
        sections[SIMULATION], outline[LONG_RUN] = over_time, [SIMULATION]
    notes = safe_notes(network.notes, audit.cover.hide_below)[:MOST_NOTES]
    if len(network.notes) > MOST_NOTES:
        notes.append(f"{len(network.notes) - MOST_NOTES:,} more notes are in the audit's file.")
    picture = opening_charts(audit, evidence)
    if len(network.group_names) > MOST_HOVERED and audit.split is None:
        for chart in picture:
            chart.figure.update_traces(hovertext=None, hoverinfo="name")
    charts = [*picture, *(chart for section in sections.values() for chart in section.charts)]
    return {
        "picture": picture,
        "answer": answer(audit, evidence),
        "basis": caveats.basis(audit),
        "within": within_sentences(audit, evidence.k, evidence.standard.tolerance),
        "questions": outline,
        "sections": sections,
        "readability": [] if audit.baseline.embeddings is None else readability(audit),
        "individuals": _individuals(audit, evidence) if name_individuals else [],
        "group_sizes": _group_sizes(network),
        "notes": notes if name_individuals else _anonymous(notes, network),
        "definitions": definitions(("list", *(key for s in sections.values() for key in s.terms))),
        "figures": [_no_finer_than_printed(chart.figure.to_json()) for chart in charts],
        "config": PLOTLY_CONFIG | {"displayModeBar": False},
        "plotly": get_plotlyjs(),
    }


def _no_finer_than_printed(figure: str) -> str:
    """An exact fraction gives its counts away, and with them a hidden group's."""
    return json.dumps(json.loads(figure, parse_float=lambda text: round(float(text), 3)))


def _whole(rows: dict[str, str]) -> dict[str, str]:
    """Escaped here, so that the template does not shorten an opinion or a command."""
    return {name: escape(text) for name, text in rows.items()}


def _scan(scan: Scan, hide_below: int) -> ReportTable:
    hidden = any(row.smallest < hide_below for row in scan.rows)
    note = f" A column with a group of under {hide_below:,} members has no figures here." * hidden
    return ReportTable(scan_answer(scan), scan_table(scan, hide_below), scan_note(scan) + note)


def _without_sizes(section: Section, network: Network) -> Section:
    sizes = ["Members"] * network.hides_groups
    tables = (replace(t, rows=t.rows.drop(columns=sizes, errors="ignore")) for t in section.tables)
    return replace(section, tables=tuple(tables))


def _anonymous(notes: list[str], network: Network) -> list[str]:
    """Notes on the data quote examples, and an example can be a person."""
    personal = {*network.ids, *network.names}.difference(network.group_names)
    hidden = set(map(quoted, personal))
    return [
        _QUOTE.sub(
            lambda quote: "“…”" if quote[0] in hidden else quote[0], _EXAMPLES.sub(r"\1 “…”", note)
        )
        for note in notes
    ]


def _group_sizes(network: Network) -> ReportTable:
    rows = pd.DataFrame(member_counts(network), columns=["Members", "Share"])
    rows.insert(0, "Group", [shortened(name, NAME_WIDTH) for name in network.group_names])
    parts = [f"{network.size:,} {network.noun}"]
    if links := len(network.existing):
        parts.append(f"{links:,} links")
    note = f"{' and '.join(parts)} in all."
    if len(network.test):
        how = "that formed later" if network.tests_later else "held out for testing"
        note = f"{note[:-1]}, with {len(network.test):,} {'links ' * network.tests_later}{how}."
    return ReportTable("The groups", rows, note)


def _settings(audit: Audit, standard: Standard) -> dict[str, str]:
    settings = audit.settings
    rows = {"Network": audit.network.name, "Attribute": audit.network.attribute}
    if settings.grouping.missing:
        rows["Taken as missing"] = listed(settings.grouping.missing, most=20)
    if audit.vectors:
        rows |= {"Lists": "From your own vectors.", "Run": settings.label, "Device": audit.device}
    elif audit.uploaded:
        rows["Lists"] = "Uploaded. Nothing was trained."
    else:
        rows["Run"] = settings.label
        rows["Recommender"] = RECOMMENDERS[settings.recommender].label
        rows["Method"] = METHODS[settings.method].summary
        rows["Seed"] = str(settings.seed)
        rows["Device"] = audit.device
        if settings.excluded:
            rows["Kept out of the features"] = listed(settings.excluded, most=20)
    rows["Lengths judged"] = standard.lengths.capitalize()
    rows["Versions"] = ", ".join(f"{name} {number}" for name, number in audit.versions.items())
    return rows


def _individuals(audit: Audit, evidence: Evidence) -> list[ReportTable]:
    network, k = audit.network, evidence.k
    counts = group_counts(audit.baseline.lists, network, k)
    imbalance = np.where(counts.any(axis=1), divergence(counts, network.shares), -np.inf)
    times = evidence.before.times_suggested
    rankings = {
        "The most suggested": ("Lists that hold them", times.astype(float), "{:,.0f}".format),
        "The least even lists": (f"List imbalance (DP@{k})", imbalance, figure),
    }
    # A hidden group's member would stand out as the one with no group.
    nameable = (network.groups != MISSING) | (not network.hides_groups)
    tables = []
    for title, (heading, values, words) in rankings.items():
        rows = [
            (
                shortened(full_name(network, node), NAME_WIDTH),
                shortened(group_name(network, node), NAME_WIDTH),
                words(values[node]),
            )
            for node in largest(np.where(nameable, values, 0), NAMED_NODES)
            if values[node] > 0 and nameable[node]
        ]
        note = f"{stage_names(audit)[0]}, top {k}. Others may tie with the last row."
        if audit.baseline.log and values is imbalance:
            note += " Each person’s last list counts."
        tables.append(
            ReportTable(title, pd.DataFrame(rows, columns=["Name", "Group", heading]), note)
        )
    return tables
