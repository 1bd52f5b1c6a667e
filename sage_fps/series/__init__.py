"""Series as graphs of lazy nodes, each of which gives its exact first terms."""
