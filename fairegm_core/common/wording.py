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


def the_group(name: str) -> str:
    """A bare name reads badly in a sentence, where it may be “Woman” or “1”."""
    return the_groups([name])


def the_groups(names: Iterable[str], most: int = 3) -> str:
    names = list(names)
    return f"the group{'s' * (len(names) > 1)} {listed(names, most)}"


def capital(text: str) -> str:
    """For the start of a sentence. The rest keeps its case."""
    return text[:1].upper() + text[1:]


def joined(parts: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
