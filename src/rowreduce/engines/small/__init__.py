"""Matrices too small to pay for Python: each answer is one native call."""
