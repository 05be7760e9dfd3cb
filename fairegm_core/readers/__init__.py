"""Files to a Graph: formats/ gives tables, cells/ tidies them, and network/ makes the graph."""
