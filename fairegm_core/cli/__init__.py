"""The fairegm command."""
