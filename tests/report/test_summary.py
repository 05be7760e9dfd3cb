from dataclasses import replace

import pytest

from fairegm_core import Cover, Settings, with_cover
from fairegm_core.explain.findings.answer import answer
from fairegm_core.measure.gather import gather
from fairegm_core.measure.standing import standard_of
from fairegm_core.report.documents.lettering import unprintable_note
from fairegm_core.report.documents.summary import summary_pdf
from fairegm_core.report.html import report_html
from fairegm_core.values.cover import FIELDS
from tests.factories import HOSTILE, make_audit, make_network, random_audit
from tests.pdf import pdf_pages


def test_it_has_the_answer_on_one_page_and_no_opinion_that_nobody_wrote():
    audit = random_audit(groups=2, group_names=("Łódź", "Київ"))
    [page] = pdf_pages(summary_pdf(audit))
    found = answer(audit, gather(audit))
    assert all(f"{each.sign} {each.text}" in page for each in found.standings)
    assert all(text in page for text in (*found.lines.values(), *found.warnings))
    assert all(words in page for words in ("Łódź", "Київ", "Signature and date", "To repeat it"))
    assert "opinion" not in page and not unprintable_note(audit)


def test_what_does_not_fit_makes_a_second_page_and_the_first_still_stands_alone():
    audit = with_cover(random_audit(200, 9), Cover(opinion="word " * 230, advice="more " * 230))
    first, second = pdf_pages(summary_pdf(audit))
    for words in ("your tolerance", "Whole network", "The checks that are off", "for both pages"):
        assert words in first
    assert "Are groups kept apart?" in second and "Signature" not in second


def test_the_picture_and_the_table_hold_the_lists_own_figures():
    """Both suggestions of the first group stay inside it, and one of the second's two."""
    lists = [[(u + 1) % 10, (u + 2) % 10] for u in range(10)]
    lists += [[u - 10, 10 + (u + 1) % 10] for u in range(10, 20)]
    network = make_network([0] * 10 + [1] * 10, group_names=("Day", "Night"))
    [page] = pdf_pages(summary_pdf(make_audit(network, lists)))
    assert "Day: 100% 100% Day: 50% Night: 50% 50%" in page
    assert "Day 10 1.50 1.00" in page and "Night 10 0.50 0.33" in page


@pytest.mark.parametrize("groups", [18, 50])
def test_it_keeps_to_two_pages_and_hostile_text_stays_text(groups):
    names = (*HOSTILE, "<b>&amp;", "W" * 5000, *(f"g{group}" for group in range(groups - 7)))
    attack = "<img src='missing.png'/></para>"
    audit = random_audit(5 * groups, groups, group_names=names, name=attack * 99, attribute=attack)
    texts = {
        name: f"{attack} {'M ' * 999}"[: f.longest - 10] + f" {name}" for name, f in FIELDS.items()
    }
    data = summary_pdf(with_cover(audit, Cover(**texts | {"opinion": "a\n" * 590 + "Last word"})))
    pages = pdf_pages(data)
    assert len(pages) == 2 and len(data) < 500_000
    text = " ".join(pages)
    assert all(f"M {name}" in text for name in FIELDS if name != "opinion") and "Last word" in text
    assert attack in text and "<script>alert(1)</script>" in text and "To repeat it" in text


def test_it_says_when_a_script_does_not_print():
    audit = random_audit(group_names=("日本", "العربية", "Ελλάδα"))
    audit = with_cover(audit, Cover(auditor="Zoë 李"))
    first, *_ = pdf_pages(summary_pdf(audit))
    assert unprintable_note(audit) in first
    assert all(words in first for words in ("Group no. 1", "Group no. 2", "Ελλάδα", "Zoë □"))


def test_both_reports_hold_the_fields_whole_and_the_tolerance_s_history():
    opinion = f"<b>{'word ' * 230}end"
    audit = replace(random_audit(), settings=Settings(sensitive="team", tolerance=0.1))
    cover = Cover(title="Spring", client="Acme", opinion=opinion, group_names={"Group 1": "Nurses"})
    audit = with_cover(audit, cover)
    pdf, html = (
        " ".join(pdf_pages(summary_pdf(audit, standard_of(audit, tolerance=0.35)))),
        report_html(audit, standard_of(audit, tolerance=0.35)),
    )
    for words in (
        "Spring",
        "Acme",
        "Nurses",
        opinion[3:],
        "10% was set before",
        "afterwards: this report uses 35%",
    ):
        assert words in pdf and words in html
    assert "Group 1" not in pdf + html and "<b>word" not in html
