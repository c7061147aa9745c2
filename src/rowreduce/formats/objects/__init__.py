"""Python containers, and the objects of other libraries."""
