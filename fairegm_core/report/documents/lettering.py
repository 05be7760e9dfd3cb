"""The summary's font, and what it cannot print. Users' text must pass through here."""

import html
import unicodedata
from functools import cache

from reportlab.pdfbase.pdfmetrics import registerFont, registerFontFamily, stringWidth
from reportlab.pdfbase.ttfonts import TTFont

from fairegm_core.common.bundled_data import bundled_file
from fairegm_core.report.charts.style import shortened
from fairegm_core.report.documents.record import checksums
from fairegm_core.report.documents.small_groups import shown
from fairegm_core.values.cover import FIELDS
from fairegm_core.values.result import Audit

REGULAR, BOLD = "DejaVuSans", "DejaVuSans-Bold"
BOX = "□"
_RIGHT_TO_LEFT = ("R", "AL", "AN")


@cache
def load_fonts() -> frozenset[int]:
    """Gives the characters that print. The font also has Arabic and Hebrew, but they would come
    out backwards and unjoined."""
    fonts = [TTFont(name, str(bundled_file(f"fonts/{name}.ttf"))) for name in (REGULAR, BOLD)]
    for font in fonts:
        registerFont(font)
    registerFontFamily(REGULAR, normal=REGULAR, bold=BOLD)
    drawn = set(fonts[0].face.charToGlyph).intersection(fonts[1].face.charToGlyph)
    return frozenset(
        code
        for code in drawn
        if code <= 0xFFFF and unicodedata.bidirectional(chr(code)) not in _RIGHT_TO_LEFT
    )


def prints(text: str) -> bool:
    return load_fonts().issuperset(map(ord, _visible(text)))


def printed(text: str) -> str:
    """One line, with a box for each character that does not print."""
    return "".join(c if ord(c) in load_fonts() else BOX for c in _visible(text))


def markup(text: str) -> str:
    """For a Paragraph, which reads tags and would fetch an image."""
    return "<br/>".join(html.escape(printed(line), quote=False) for line in text.split("\n"))


def fitted(text: str, width: float, size: float) -> str:
    whole = text = printed(shortened(text, 200))
    while len(text) > 1 and stringWidth(text, REGULAR, size) > width:
        text = shortened(whole, len(text) - 1)
    return text


def unprintable_note(audit: Audit) -> str:
    network, copy = audit.network, shown(audit)
    texts = (
        *(network.name, network.attribute, audit.within.column if audit.within else ""),
        *(copy.network.group_names if copy else ()),
        *(getattr(audit.cover, name) for name in FIELDS),
        *(name for name, _ in checksums(audit)),
    )
    if all(map(prints, texts)):
        return ""
    return (
        "The PDF prints Latin, Greek and Cyrillic letters, and some of this audit’s text has "
        f"others. There it shows {BOX}, or a number in place of a group’s name. The HTML report "
        "shows it all, or you can give the groups other names."
    )


def _visible(text: str) -> str:
    return "".join(
        c if c.isprintable() or c == "\xa0" else " "
        for c in unicodedata.normalize("NFC", text)
        if unicodedata.category(c) != "Cf"
    )
