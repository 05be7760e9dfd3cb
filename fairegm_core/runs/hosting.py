"""How the dashboard is served: what the command line tells the server."""

from dataclasses import dataclass

from fairegm_core.store.allowance import Allowance

LOOPBACK = "127.0.0.1"


@dataclass(frozen=True, kw_only=True)
class Hosting:
    address: str = LOOPBACK
    port: int = 8501
    open_browser: bool = False
    workers: int | None = None
    shared: bool = False
    """Each browser is a visitor of its own. The fields below apply only then."""
    access_code: str | None = None
    login: bool = False
    keep_hours: float = 24.0
    quota_mb: float = 2000.0
    run_minutes: float = 60.0

    @property
    def allowance(self) -> Allowance | None:
        return Allowance(megabytes=self.quota_mb, minutes=self.run_minutes) if self.shared else None
