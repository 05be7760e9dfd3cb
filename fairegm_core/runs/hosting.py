"""How the dashboard is served: what the command line tells the server."""

from dataclasses import dataclass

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
