"""One file a field."""
