import re
from dataclasses import replace

from fairegm_core import __version__
from fairegm_core.explain.findings.answer import headline
from fairegm_core.measure.standing import standard_of
from fairegm_core.report.html import report_html
from fairegm_core.values.settings import Settings
from tests.factories import HOSTILE, random_audit

NAMES = tuple(f"Person Number{node}" for node in range(60))


def without_library(html):
    return re.sub(r"<script>/\*\*.*?</script>", "", html, count=1, flags=re.DOTALL)


def test_it_holds_the_findings_the_notes_and_the_settings():
    audit = replace(
        random_audit(notes=("Merged 3 links.",)),
        settings=Settings(sensitive="team", method="cfo", seed=4321),
        notes=("Pairs were sampled.",),
    )
    html = without_library(report_html(audit))
    sentences = (each for line in headline(audit) for each in re.split(r"(?<=[.?]) ", line))
    for words in (*sentences, "Merged 3 links.", "Pairs were sampled.", "4321"):
        assert words in html
    for words in (
        f"fairegm {__version__}",
        "Best possible",
        "Random lists",
        "not always the right aim",
    ):
        assert words in html
    assert not re.search(r"\b(fair|compliant)\b", html, re.IGNORECASE)
    assert "tolerance of 35%" in report_html(audit, standard_of(audit, tolerance=0.35))


def test_it_names_nobody_unless_asked():
    notes = (
        "2 ids are not in the graph, such as “Outsider A” and “Outsider B”. They were left out.",
        "“Person Number3” is on two rows of “staff.csv”.",
        "Skipped 1 row, starting with row 1: “Outsider C, 44, sales”.",
    )
    audit = random_audit(ids=NAMES, notes=notes)
    html = without_library(report_html(audit))
    assert "Number" not in html
    assert "Outsider" not in html
    assert "2 ids are not in the graph, such as “…”. They were left out." in html
    assert "staff.csv" in html
    named = without_library(report_html(audit, name_individuals=True))
    assert len(set(re.findall(r"Person Number\d+", named))) >= 10


def test_hostile_text_adds_no_markup():
    attack = "</script></title><img src=x onerror=alert(1)>"
    audit = random_audit(
        name=attack,
        attribute=attack,
        group_names=(attack, *HOSTILE[:2]),
        names=(attack,) * 60,
        notes=(attack,),
    )
    html = without_library(report_html(audit, name_individuals=True))
    assert "<img" not in html
    assert html.count("<script") == html.count("</script") == 1


def test_it_stays_under_10_mb_with_the_most_groups_and_endless_text():
    long = "<&>" * 20_000
    audit = random_audit(
        500,
        groups=50,
        name=long,
        attribute=long,
        group_names=tuple(f"{long}{group}" for group in range(50)),
        notes=(long,) * 300,
    )
    assert len(report_html(audit, name_individuals=True).encode()) < 10_000_000
