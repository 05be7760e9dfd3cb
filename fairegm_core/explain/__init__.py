"""An Audit to what people read: findings, projections and changes."""
