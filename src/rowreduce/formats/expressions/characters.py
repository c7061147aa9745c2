"""Typographic spellings of mathematics, brought to plain ones."""

import re
import unicodedata

_PLAIN = str.maketrans(
    {
        **dict.fromkeys("−–—‐‑‒﹣", "-"),
        **dict.fromkeys("×·⋅∙∗", "*"),
        **dict.fromkeys("÷⁄∕", "/"),
        **dict.fromkeys("│┃∣¦┆┊", "|"),
        **dict.fromkeys("‘’′", "'"),
        **dict.fromkeys("“”", '"'),
        **{chr(code): chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},  # full width
        **{chr(ord("①") + k): f" ({k + 1}) " for k in range(20)},
        "″": "''",
        "˚": "°",
        "ⅈ": r"\mathrm{i}",
        "ⅇ": r"\mathrm{e}",
        "µ": "μ",
        "ϕ": "φ",
        "ϵ": "ε",
    }
)
# Few inputs need these patterns, so they are left for `re` to compile on first use.
_VULGAR = r"(?<![\w.])([0-9]*)([¼-¾⅐-⅞]|[⁰¹²³⁴-⁹]+/[₀-₉]+)"
_SUPERSCRIPT = "[⁺⁻]?[⁰¹²³⁴-⁹]+"
_ITALIC = "[\U0001d400-\U0001d7ffℎ]"


def plain_characters(text: str) -> str:
    if text.isascii():
        return text
    text = re.sub(_ITALIC, lambda match: _compatible(match[0]), text).translate(_PLAIN)
    text = re.sub(r"(?![0-9])\d", lambda match: str(int(match[0])), text)  # of other scripts
    text = re.sub("(?<=[0-9])º", "°", text)
    text = re.sub(_VULGAR, lambda match: f"({match[1] or 0}+{_compatible(match[2])})", text)
    return re.sub(_SUPERSCRIPT, lambda match: f"^({_compatible(match[0])})", text)


def _compatible(text: str) -> str:
    return unicodedata.normalize("NFKC", text).translate(_PLAIN)


def split_outside_brackets(text: str, separator: str) -> list[str]:
    """`separator` is a regular expression."""
    if not re.search(r"[()\[\]{}]", text):
        return re.split(separator, text)
    pieces, start, depth = [], 0, 0
    for match in re.finditer(f"([(\\[{{])|([)\\]}}])|{separator}", text):
        if match.lastindex:
            depth += 1 if match[1] else -1
        elif depth <= 0:
            pieces.append(text[start : match.start()])
            start = match.end()
    return [*pieces, text[start:]]
