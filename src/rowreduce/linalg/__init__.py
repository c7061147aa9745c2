"""The public functions, each derived once, for all fields, from an elimination."""
