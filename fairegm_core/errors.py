"""The one error type whose message is meant for users."""


class FairEGMError(Exception):
    """A refusal. The message is plain text that says what is wrong and what to do."""
