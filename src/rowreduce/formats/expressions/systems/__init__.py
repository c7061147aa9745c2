"""The parts of reading a system of equations."""
