"""Small helpers for the sentences in notes and refusals."""

from collections.abc import Iterable, Sequence

NO_GROUP_NAME = "No group"
_LONGEST_QUOTE = 60


def counted(count: int, singular: str, plural: str | None = None) -> str:
    """Such as "1 link" or "1,200 links"."""
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def quoted(text: str) -> str:
    """A user's text, on one line, with no control characters. A long one loses its middle."""
    if len(text) > _LONGEST_QUOTE:
        text = f"{text[: _LONGEST_QUOTE // 2]}…{text[-_LONGEST_QUOTE // 2 + 1 :]}"
    return "“" + "".join(c if c.isprintable() else " " for c in text) + "”"


def listed(texts: Iterable[str], most: int = 5) -> str:
    """Such as “a”, “b” and 3 more."""
    texts = list(texts)
    parts = [quoted(text) for text in texts[:most]]
    if len(texts) > most:
        parts.append(f"{len(texts) - most:,} more")
    return joined(parts)


def joined(parts: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
