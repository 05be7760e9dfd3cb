"""How text is spelt in an exported CSV cell, so that no spreadsheet runs it."""

import re

_FORMULA = re.compile(r"'*(?:\s*[=+\-@]|[\t\r\n])")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(?:\.[0-9]+)?")


def guarded(text: str) -> str:
    """With an apostrophe in front if a spreadsheet would run it as a formula.

    Two different texts never give the same result, so ids still join across files. A plain
    negative number is no formula, and is left as it is.
    """
    risky = _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text)
    return f"'{text}" if risky else text
