"""An export as it comes, nested or in parts, to flat tables. No roles are decided here."""
