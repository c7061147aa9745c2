"""Matrices, results, fields and errors: what every other layer is written on."""
