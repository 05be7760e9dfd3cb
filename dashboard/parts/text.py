"""Users' text, made safe for Streamlit's Markdown."""

import re

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds these after it has undone the escapes, so they must be broken apart instead.
_LIVE_AFTER_ESCAPING = re.compile(
    r"""
      :(?=//)                       # https://example.org
    | www(?=\.)                     # www.example.org
    | @(?=[\w-]+\.[\w-])            # someone@example.org
    | :(?=[\w+/-]+:)                # :smile:, :material/home:
    | (?<!\S)[<>~-](?=[=>-]{1,2}(?!\S))  # ->, --, <= and others that become symbols
    """,
    re.VERBOSE | re.IGNORECASE,
)
_ZERO_WIDTH_SPACE = "\u200b"


def plain(text: str) -> str:
    """One line of Markdown that shows `text` as it is."""
    line = " ".join(text.split())
    line = _LIVE_AFTER_ESCAPING.sub(rf"\g<0>{_ZERO_WIDTH_SPACE}", line)
    return _PUNCTUATION.sub(r"\\\g<0>", line)
