"""Results as text, Markdown, LaTeX and HTML."""


def display(value: object, purpose: str) -> str:
    """`purpose` is "repr", "str" or "notebook"."""
    return str(value.tolist() if hasattr(value, "tolist") else vars(value))
