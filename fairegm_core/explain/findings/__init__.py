"""The answer in sentences, and its caveats."""
