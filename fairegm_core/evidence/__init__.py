"""An Audit to figures with their intervals and chance ranges. The words are in explain/."""
