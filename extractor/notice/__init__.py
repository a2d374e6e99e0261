"""A Document to a checked Record."""
