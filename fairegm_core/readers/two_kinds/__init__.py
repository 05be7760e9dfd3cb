"""People and their films, clubs or teams: telling the kinds apart, and linking one of them."""
