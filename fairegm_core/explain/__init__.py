"""Evidence to what people read, as plain text and tables. Drawing is in report/."""
