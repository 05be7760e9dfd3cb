"""The frozen values that the steps hand to each other. They hold no PyTorch."""
