"""Controls and widgets that pages share."""
