"""What each visitor of a shared server may use, and what they are told on reaching it."""

from dataclasses import dataclass

from fairegm_core.common.limits import MEGABYTE


@dataclass(frozen=True, kw_only=True)
class Allowance:
    megabytes: float
    """Of the store. Work that has begun is saved even if it goes over, and no more begins."""
    minutes: float
    """For one run or picture, from when a worker takes it."""

    def describe(self, used_bytes: int) -> str:
        return f"You are using {used_bytes / MEGABYTE:,.1f} of your {self.megabytes:,g} MB."

    def no_space(self, used_bytes: int) -> str | None:
        if used_bytes < self.megabytes * MEGABYTE:
            return None
        return (
            f"Your audits have filled the {self.megabytes:,g} MB that this server allows each "
            "visitor. They are all kept. Under Past audits, delete some that you no longer need, "
            "and try again."
        )

    def too_long(self) -> str:
        return (
            f"This was stopped at the server's limit of {self.minutes:g} min for one run. "
            "Finished audits are unharmed. Choose fewer epochs or a smaller graph, or ask your "
            "host to raise the limit."
        )
