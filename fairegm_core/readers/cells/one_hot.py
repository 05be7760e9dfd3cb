"""Columns such as gender_female and gender_male, to the one attribute that they encode."""

import re
from collections import defaultdict

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import Bools
from fairegm_core.common.wording import counted, listed, quoted

_YES = ("1", "1.0", "True", "TRUE", "true")
_NO = ("0", "0.0", "False", "FALSE", "false", "")
_NOT_ATTRIBUTES = frozenset({"is", "has", "was", "in", "column", "feature", "word", "x", "v", "f"})
_MOST_CLASHES = 0.02


def merge_one_hot(
    frame: pd.DataFrame, *, stated: bool = False
) -> tuple[pd.DataFrame, dict[str, str]]:
    """The frame with each family of columns merged, and a note for each family.

    If the format has `stated` that "family;value" headings are one-hot, a family may be rare,
    and only its clashes are worth a note.
    """
    headings = list(frame.columns)
    families: dict[str, list[int]] = defaultdict(list)
    for place, heading in enumerate(headings):
        for cut in re.finditer(
            ";(?=[^;]*$)" if stated else r"(?<=\w)\s*[;_=:. ][\s_]*(?=\S)", heading
        ):
            families[heading[: cut.start()]].append(place)

    taken: set[int] = set()
    merged, notes = {}, {}
    for family in sorted(families, key=lambda name: (-len(families[name]), -len(name))):
        places = families[family]
        is_free = family not in headings and family.casefold() not in _NOT_ATTRIBUTES
        if len(places) < 2 or not is_free or taken.intersection(places):
            continue
        if (ticks := _ticks(frame, places)) is None:
            continue
        counts = ticks.sum(axis=1)
        clashes = int((counts > 1).sum())
        is_common = stated or (counts == 1).mean() >= 0.5
        if clashes > _MOST_CLASHES * (counts > 0).sum() or not is_common:
            continue
        labels = np.array([headings[place][len(family) :].lstrip(";_=:. ") for place in places])
        merged[family] = np.where(counts == 1, labels[ticks.argmax(axis=1)], "")
        taken.update(places)
        sources = listed((headings[place] for place in places), 3)
        sentences = [] if stated else [f"Merged {sources} into one attribute, {quoted(family)}."]
        if clashes:
            sentences.append(
                f"Left {quoted(family)} empty for {counted(clashes, 'node')} with several values."
            )
        notes[family] = " ".join(sentences)
    if not merged:
        return frame, {}
    order = sorted(merged, key=lambda family: families[family][0])
    rest = frame.iloc[:, [place for place in range(len(headings)) if place not in taken]]
    added = pd.DataFrame({family: merged[family] for family in order}, frame.index, dtype=str)
    return pd.concat([added, rest], axis=1), {family: notes[family] for family in order}


def _ticks(frame: pd.DataFrame, places: list[int]) -> Bools | None:
    """None unless all the columns hold only yes or no."""
    found = []
    for place in places:
        codes, spellings = frame.iloc[:, place].array.factorize()
        if len(spellings) > len(_YES + _NO) or set(spellings.tolist()).difference(_YES + _NO):
            return None
        found.append(np.isin(spellings.tolist(), _YES)[codes])
    return np.column_stack(found)
