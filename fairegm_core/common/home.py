"""Where the store and the download cache live."""

import os
from pathlib import Path

from platformdirs import user_data_path


def home() -> Path:
    moved = os.environ.get("FAIREGM_HOME")
    return Path(moved) if moved else user_data_path("fairegm", appauthor=False)
