"""What an auditor does after reading the findings."""
