"""The autoencoder, its three modifications, the losses and the two schedules."""
