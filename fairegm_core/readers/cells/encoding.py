"""Text in any encoding to UTF-8 with plain line ends."""

import codecs
import re
from collections.abc import Iterable
from itertools import islice

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.wording import quoted
from fairegm_core.readers.files import File, damaged

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"""(?s)\s*<(?:\?xml[^>]*encoding|.{0,2000}?charset)=["']?([\w.-]+)""")
_LATIN_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850")
_OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950"]
_FOREIGN_WORD = re.compile(rb"[\x80-\xff][\x40-\x7e\x80-\xff ]{0,199}")
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_SAMPLE = 65_536
_SAMPLE_WORDS = 1000


def is_binary(data: bytes) -> bool:
    head = data[:_SAMPLE]
    return _marked_encoding(head) is None and len(_CONTROL.findall(head)) > 1 + len(head) / 100


def guess_code_page(files: Iterable[File]) -> str:
    """One guess for a whole upload, so that a name is spelt the same way in each of its files."""
    words: list[bytes] = []
    for file in files:
        if not (is_binary(file.data) or _marked_encoding(file.data) or _is_utf8(file.data)):
            for word in islice(_FOREIGN_WORD.finditer(file.data), _SAMPLE_WORDS):
                words.append(file.data[max(word.start() - 1, 0) : word.end()])
    text = b"\n".join(dict.fromkeys(words))
    # Latin scripts have an accent here and there. In other scripts, whole words are not ASCII.
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", text)))
    if in_runs > len(re.findall(rb"[\x80-\xff]", text)) / 2:
        if page := _two_byte_page(text):
            return page
        from charset_normalizer import from_bytes  # Slow to import, and seldom needed.

        if best := from_bytes(text, cp_isolation=_OTHER_PAGES).best():
            return best.encoding
    return min(_LATIN_PAGES, key=lambda page: _oddities(text.decode(page, "replace")))


def to_utf8(file: File, chosen: str | None, code_page: str) -> tuple[File, list[str]]:
    """A byte-order mark is believed first, then valid UTF-8, then the user, then the guess."""
    data, notes = file.data, []
    encoding = _marked_encoding(data)
    if encoding in (None, "utf-8"):
        data = data.removeprefix(codecs.BOM_UTF8)
        declared = _DECLARED.match(data)
        if _is_utf8(data):
            encoding = None
        elif chosen or (declared and not declared[1].lower().startswith(b"utf")):
            encoding = chosen or (declared[1].decode() if declared else None)
        else:
            text, guess = _decode_by_guess(data, code_page)
            example = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
            notes.append(
                f"{quoted(file.name)} does not state its encoding, and was read as {guess}. "
                f"If words such as {quoted(example[0] if example else '')} look wrong, "
                "choose another (--encoding)."
            )
            data, encoding = text.encode(), None
    if encoding:
        try:
            data = data.decode(encoding).encode()
        except LookupError:
            raise FairEGMError(
                f"The encoding {quoted(encoding)} of {quoted(file.name)} is not known, "
                "so choose one such as cp1252 or shift_jis (--encoding)."
            ) from None
        except UnicodeError as error:
            raise damaged(file.name, f"it is not valid {encoding}") from error
    if b"\0" in data:
        raise damaged(file.name, "it has zero bytes among its text")
    data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return File(file.name, data.removesuffix(b"\x1a")), notes


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for zeros, others, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if head[zeros::2].count(0) > len(head) * 0.3 and 0 not in head[others::2]:
            return encoding
    return None


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def _decode_by_guess(data: bytes, code_page: str) -> tuple[str, str]:
    text = data.decode(errors="surrogateescape")
    head = text[: 16 * _SAMPLE]
    strays = len(re.findall("[\udc80-\udcff]", head))
    if len(re.findall("[^\x00-\x7f\udc80-\udcff]", head)) >= max(strays, 1):
        # UTF-8 into which another program has written a few letters.
        table = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
        return text.translate(table), "UTF-8 with some cp1252"
    return data.decode(code_page, "replace"), code_page


def _two_byte_page(text: bytes) -> str | None:
    """A list of names is too short for statistics, but everyday Japanese, Chinese and Korean
    letters are pairs of bytes from known ranges, and Korean's range ends before Chinese's."""
    pairs = re.findall(rb"[\x80-\xff].", text, re.DOTALL)
    if sum(0x81 <= pair[0] <= 0x9F for pair in pairs) > 0.7 * len(pairs):
        return "cp932"
    runs = re.findall(rb"[\x80-\xff]+", text)
    if not all(re.fullmatch(rb"(?:[\xb0-\xf7][\xa1-\xfe])+", run) for run in runs):
        return None
    leads = b"".join(runs)[::2]
    if sum(lead > 0xD7 for lead in leads) > len(leads) / 4:  # Such as Cyrillic's small letters.
        return None
    return "cp949" if max(leads) <= 0xC8 else "gbk"


def _oddities(text: str) -> int:
    """Letters read in the wrong code page become symbols, or capitals in the middle of a word."""
    return sum(
        not (letter.isalpha() or letter in "’‘“”–—…€°\xa0")
        or (letter.isupper() and before.islower())
        for before, letter in zip(" " + text, text, strict=False)
        if not letter.isascii()
    )
