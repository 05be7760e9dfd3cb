"""Tables to a Graph: which one holds the links, what their ends name, and who the nodes are."""
