"""Bases that grow by one vector or many, for `Span`."""
