"""A refusal to go on until the user says which of several readings is meant."""

import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from fairegm_core.common.errors import FairEGMError

_SHOWN_ROWS = 5
_SHOWN_COLUMNS = 40


@dataclass(frozen=True)
class Answer:
    label: str
    changes: Mapping[str, Any]
    """The options that give this reading. Each has a flag of the same name."""
    outcome: str = ""
    """What it would give, such as "40 people, 123 links"."""

    @property
    def flags(self) -> str:
        return " ".join(
            _flag(name, each)
            for name, value in self.changes.items()
            for each in (value if isinstance(value, tuple) else (value,))
        )


class QuestionError(FairEGMError):
    def __init__(
        self, text: str, answers: Iterable[Answer] = (), rows: pd.DataFrame | None = None
    ) -> None:
        super().__init__(text)
        self.text = text
        self.answers = tuple(answers)
        self.rows = None if rows is None else rows.iloc[:_SHOWN_ROWS, :_SHOWN_COLUMNS]
        """A few of the user's own rows, which show what is being asked."""

    def __str__(self) -> str:
        lines = [self.text, "Run it again with the flags of your answer added:"]
        for answer in self.answers:
            outcome = f" ({answer.outcome})" if answer.outcome else ""
            lines += [f"  {answer.label}{outcome}:", f"      {answer.flags}"]
        return "\n".join(lines)


def _flag(name: str, value: object) -> str:
    flag, text = f"--{name.replace('_', '-')}", str(value)
    if value is True:
        return flag
    # Every shell takes double quotes, but some act on these characters inside them.
    is_plain = shlex.quote(text) == text or re.search(r'["$`\\!]', text)
    word = shlex.quote(text) if is_plain else f'"{text}"'
    return f"{flag}={word}" if text.startswith("-") else f"{flag} {word}"
