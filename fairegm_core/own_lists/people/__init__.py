"""The people of an audit that has no links: from their own table, or from the lists."""
