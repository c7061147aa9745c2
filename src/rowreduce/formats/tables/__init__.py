"""Text laid out in rows and columns."""
