"""From text to entries and equations, and from entries to text."""
