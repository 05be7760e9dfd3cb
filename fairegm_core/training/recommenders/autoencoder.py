"""Training the autoencoder with its graph left as it is."""

from fairegm_core.common.seeds import generator
from fairegm_core.training.loop import Run, adam, checked, descend, report
from fairegm_core.training.losses import link_divergence, reconstruction_loss
from fairegm_core.training.recommenders.encoder import Weights, encode, frozen, initial_weights
from fairegm_core.values.progress import Phase


def train_autoencoder(run: Run, phase: Phase, divergence_weight: float = 0) -> Weights:
    """Minimise L_R + divergence_weight · L_D."""
    task, epochs = run.task, run.rates.epochs
    rng = generator(run.settings.seed, "autoencoder")
    weights = initial_weights(task, rng)
    optimiser = adam(weights, run.rates.rate)
    for epoch in range(1, epochs + 1):
        z = checked(encode(task, weights))
        loss = reconstruction_loss(task, z, rng)
        losses = {"reconstruction_loss": loss}
        if divergence_weight:
            losses["link_divergence"] = link_divergence(task, z)
            loss = loss.cpu() + divergence_weight * losses["link_divergence"]
        report(run, phase, epoch, epochs, z, **losses)
        # Summed over nodes, or on a large graph Adam's ε would swallow each node's gradient.
        descend(optimiser, loss * task.size)
    return frozen(weights)
