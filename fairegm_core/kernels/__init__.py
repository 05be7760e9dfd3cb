"""The heavy arithmetic, once tuned for the CPU and once in plain PyTorch for any device."""
