from itertools import product

from dashboard.session.choices import Controls
from fairegm_core.values.methods import METHODS
from fairegm_core.values.settings import SCHEDULES, Settings


def test_the_controls_give_back_any_run_that_was_opened():
    controls = Controls()
    for method, schedule, published in product(METHODS, SCHEDULES, (True, False)):
        opened = Settings(
            sensitive="x", method=method, schedule=schedule, published=published, lambda_f=0.7, c=4
        )
        controls.take(opened)
        controls.take_standard(opened)
        assert controls.on(Settings(sensitive="x")) == opened
