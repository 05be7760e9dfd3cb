"""The questions that follow a finding, answered in plain text."""
