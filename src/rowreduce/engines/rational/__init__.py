"""Elimination over QQ: directly in the integers, or modulo a prime and then lifted."""
