"""The versions that a result depends on."""

from importlib.metadata import version

__version__ = "1.2.0"


def library_versions() -> dict[str, str]:
    libraries = ("torch", "torch-geometric", "numba", "numpy", "scipy", "scikit-learn")
    return {"fairegm": __version__, **{name: version(name) for name in libraries}}
