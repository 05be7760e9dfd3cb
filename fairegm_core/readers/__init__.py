"""Files to a Graph: formats/ gives tables, cells/ tidies them, network/ makes the graph, and
checks/ judges it."""
