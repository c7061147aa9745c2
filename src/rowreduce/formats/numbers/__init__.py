"""The numbers of other libraries: their values, their rings and their precision."""
