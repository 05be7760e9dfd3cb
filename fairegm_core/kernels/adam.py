"""Adam's constants, as the paper's program has them."""

BETAS = (0.9, 0.999)
EPSILON = 1e-7


def corrections(step: int) -> tuple[float, float]:
    """What the two running means are divided by, because they start at zero."""
    return 1 - BETAS[0] ** step, 1 - BETAS[1] ** step
