"""Compiles every kernel into Numba's cache, so that no first run or first map has to wait.

python -m fairegm_core.runs.compile_ahead
"""

from fairegm_core.pictures.maps.projection import project
from fairegm_core.samples.table import load_sample
from fairegm_core.training.audit import audit_graph, warm_up
from fairegm_core.values.methods import METHODS
from fairegm_core.values.settings import SCHEDULES, Settings


def main() -> None:
    for method in METHODS:
        for schedule in SCHEDULES:
            warm_up(method, schedule, "cpu")
        warm_up(method, Settings.schedule, "cpu", "ranker")
    audit = audit_graph(load_sample("karate"), Settings(sensitive="club", epochs=1), device="cpu")
    project(audit, "baseline", "umap")


if __name__ == "__main__":
    main()
