"""Signs that an end such as NA or 99 is no node, and says that nobody was named."""

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import MISSING, Bools
from fairegm_core.common.wording import counted, listed, quoted
from fairegm_core.readers.checks.draft import Draft, Finding, Remedy
from fairegm_core.readers.codes import are_codes, is_nobody_word
from fairegm_core.readers.ids import whole_numbers
from fairegm_core.readers.network.join import ENOUGH, locate
from fairegm_core.readers.options import NONE
from fairegm_core.readers.question import Answer, QuestionError

_FEWEST_MENTIONS = 5
_FAR_MORE = 1.5


def codes_for_nobody(draft: Draft) -> Finding:
    links = draft.links
    if draft.options.nobody is not None or links.rows is None or not len(links.pairs):
        return None
    ends = _Ends(draft)
    is_odd = ends.strangers & ~ends.codes
    # One stranger among known nodes may be a code that we do not know.
    is_lone = is_odd & (ends.known is not None and is_odd.sum() <= 2)
    suspects = np.flatnonzero(ends.strangers & (ends.codes | ends.hubs | is_lone))
    verdicts = {links.ids[place]: ends.is_nobody(place) for place in suspects.tolist()}
    sure = tuple(id_ for id_, verdict in verdicts.items() if verdict)
    unsure = tuple(id_ for id_, verdict in verdicts.items() if verdict is None)
    if unsure:
        mentions = np.isin(links.pairs, links.ids.get_indexer(pd.Index(unsure))).any(axis=1)
        return QuestionError(
            f"Is {listed(unsure)} a real node, or a code for “nobody”? It is an end of "
            f"{counted(int(mentions.sum()), 'link')} in {quoted(links.table.name)}, and no table "
            "describes it.",
            [
                Answer("It means nobody", {"nobody": (*sure, *unsure)}),
                Answer("It is a real node", {"nobody": sure or (NONE,)}),
            ],
            links.table.frame.iloc[np.unique(links.rows[mentions])],
        )
    if not sure:
        return None
    note = f"Took {listed(sure)} to mean “nobody”. If it is a node, choose {NONE} (--nobody)."
    return Remedy({"nobody": sure}, note)


class _Ends:
    """What is known of each of the links' ids."""

    def __init__(self, draft: Draft) -> None:
        self.links = links = draft.links
        self.two_kinds = draft.two_kinds is not None or draft.options.link_shared is not None
        self.naming, self.named = (np.bincount(x, minlength=len(links.ids)) for x in links.pairs.T)
        self.codes: Bools = are_codes(links.ids)
        self.strangers: Bools = np.ones(len(links.ids), dtype=bool)
        self.known = draft.known_ids
        if self.known is not None:
            self.strangers = locate(links.ids, self.known) == MISSING
        elif draft.join is not None and draft.join.share == 1:
            self.strangers[:] = False
        if self.two_kinds or (self.strangers & ~self.codes).mean() >= ENOUGH:
            self.known = None  # The node table does not say who exists.
        mentions = self.naming + self.named
        real = ~self.codes if self.known is None else ~self.strangers
        self.hubs: Bools = mentions >= max(
            _FEWEST_MENTIONS, _FAR_MORE * mentions[real].max(initial=0)
        )
        self.numbers = whole_numbers(links.ids[~self.codes])

    def is_nobody(self, place: int) -> bool | None:
        """None if it could be either."""
        id_, is_hub = self.links.ids[place], bool(self.hubs[place])
        is_one_sided = not (self.naming[place] and self.named[place])
        if self._fills_rows(place):
            return True
        if not self.codes[place]:
            return None if is_hub or (is_one_sided and self._ends_lone_rows(place)) else False
        if is_nobody_word(id_):
            if self.known is not None or self.two_kinds:
                return True
            if is_one_sided and (is_hub or self._ends_lone_rows(place)):
                return True
            return None if is_hub or is_one_sided else False
        if self._is_outlying(int(id_)) and (is_one_sided or self.known is not None):
            return True
        if self.known is None:
            is_suspect = self.named[place] >= _FEWEST_MENTIONS and self._ends_lone_rows(place)
            return None if is_one_sided and is_suspect else False
        if id_ == "0" and self._may_count_from_zero():
            return False  # The join asks about that.
        if not is_one_sided:
            return None if is_hub else False
        return True if is_hub or not (self.strangers & ~self.codes).any() else None

    def _fills_rows(self, place: int) -> bool:
        """Whether several people name it more than once in their one row."""
        assert self.links.rows is not None
        rows = self.links.rows[self.links.pairs[:, 1] == place]
        return bool((np.bincount(rows) > 1).sum() > 2)

    def _ends_lone_rows(self, place: int) -> bool:
        """Whether those who name it name nobody else, in a list where others name several."""
        side, counts = (1, self.naming) if self.named[place] else (0, self.named)
        namers = self.links.pairs[self.links.pairs[:, side] == place, 1 - side]
        return bool(len(namers) > 1 and counts[namers].max() == 1 < counts.max())

    def _is_outlying(self, code: int) -> bool:
        if self.numbers is None:  # Among names, but not among ids such as -3 or 007.
            return not self.links.ids[~self.codes].str.fullmatch("-?[0-9]+").any()
        low, high = int(self.numbers.min()), int(self.numbers.max())
        return code < 0 or code > 2 * high or (code == 0 and low > high - low > 0)

    def _may_count_from_zero(self) -> bool:
        known = None if self.known is None else whole_numbers(self.known)
        if known is None or self.links.columns.node_columns:
            return False
        return known.max() == len(known) and str(known.max()) not in self.links.ids
