"""Decimal commas and thousands separators, to plain numbers."""

import re

import pandas as pd

from fairegm_core.common.wording import quoted
from fairegm_core.prepare.distinct import LOOKS_MISSING

_SPACES = " \xa0\u202f'’"
_THOUSANDS = {".": f"[,{_SPACES}]", ",": f"[.{_SPACES}]"}
_FORMS = {
    mark: f"[+-]?(?:[1-9][0-9]{{0,2}}(?:{gap}[0-9]{{3}})+|[0-9]+)(?:[{mark}][0-9]+)?"
    "(?:[eE][+-]?[0-9]+)?"
    for mark, gap in _THOUSANDS.items()
}
_SAMPLE_ROWS = 500
_HEADER_ROWS = 3


def plain_numbers(
    name: str, grid: pd.DataFrame, separator: str, decimal: str | None
) -> tuple[pd.DataFrame, list[str]]:
    """Rewrites the columns that hold nothing but formatted numbers."""
    marks = "." if decimal == "," else ""
    samples = {}
    for place, cells in grid.items():
        formatted = cells.str.contains(f"[0-9][,{marks}{_SPACES}][0-9]")
        if formatted.any():
            picked = [*cells.iloc[:_SAMPLE_ROWS], *cells[formatted].iloc[:_SAMPLE_ROWS]]
            sample = [cell for cell in picked if cell.casefold() not in LOOKS_MISSING]
            if fits := _fitting_marks(sample):
                samples[place] = fits, cells[formatted]

    # 1,234 fits both marks. The file's other numbers decide, and failing those its separator.
    certain = {fits[0] for fits, _ in samples.values() if len(fits) == 1}
    usual = decimal or (certain.pop() if len(certain) == 1 else "," if separator == ";" else ".")
    grid, notes = grid.copy(deep=False), {}
    for place, (fits, formatted_cells) in samples.items():
        mark = usual if usual in fits else fits[0]
        cells = grid[place]
        plain = cells.str.replace(_THOUSANDS[mark], "", regex=True)
        plain = plain.str.replace(",", ".").where(cells.str.fullmatch(_FORMS[mark]), cells)
        grid[place], row = plain, formatted_cells.index[-1]
        notes[mark] = (
            f"Read numbers in {quoted(name)} such as {quoted(cells[row])} as {quoted(plain[row])}. "
            "If that is wrong, choose the decimal mark (--decimal)."
        )
    return grid, list(notes.values())


def _fitting_marks(cells: list[str]) -> list[str]:
    misfits = {
        mark: sum(not re.fullmatch(form, cell) for cell in cells) for mark, form in _FORMS.items()
    }
    fewest = min(misfits.values())
    if fewest > min(_HEADER_ROWS + len(cells) / 50, len(cells) / 2):
        return []
    return [mark for mark, count in misfits.items() if count == fewest]
