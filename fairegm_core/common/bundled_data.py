"""Where the files of the data folder are: inside the package in a wheel, beside it in a clone."""

from pathlib import Path


def bundled_file(name: str) -> Path:
    package = Path(__file__).parents[1]
    folder = package / "bundled" if (package / "bundled").is_dir() else package.parent / "data"
    return folder / name
