"""Machine elements that several families use, each defined once."""
