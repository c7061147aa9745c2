"""Typographic and LaTeX spellings of mathematics, brought to plain ones."""

import re
import unicodedata

from rowreduce.support.errors import InputError

_PLAIN = str.maketrans(
    {
        **dict.fromkeys("−–—‐‑‒﹣", "-"),
        **dict.fromkeys("×·⋅∙∗", "*"),
        **dict.fromkeys("÷⁄∕", "/"),
        **dict.fromkeys("│┃∣¦┆┊", "|"),
        **dict.fromkeys("‘’", "'"),
        **dict.fromkeys("“”", '"'),
        **{chr(code): chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},  # full width
        "ⅈ": "(I)",
        "µ": "μ",
        "ϕ": "φ",
        "ϵ": "ε",
    }
)
# Few inputs need these patterns, so they are left for `re` to compile on first use.
_VULGAR = r"(?<![\w.])([0-9]*)([¼-¾⅐-⅞])"
_SUPERSCRIPT = "[⁺⁻]?[⁰¹²³⁴-⁹]+"
_ITALIC = "[\U0001d400-\U0001d7ffℎ]"
_LATEX = (
    (r"\\[hv]?phantom\s*\{[^{}]*\}|\\(?:left|right)(?:\.|\b)|\\[bB]igg?[lr]?\b", ""),
    (r"\\(?:displaystyle|textstyle|q?quad)\b|\\[,;:! ]|~", " "),
    (r"\}\\_\\text\{", "_"),
    (r"\\mathrm\{e\}\s*\^", r" \\exp "),
    (r"\\mathrm\{e\}", " exp(1) "),
    (r"\\mathrm\{i\}", " I "),
    (r"\\(?:math(?:rm|it|bf)|text(?:rm|it|bf)?|operatorname|boxed)\s*\{([^{}]*)\}", r" \1 "),
    (r"\\(?:cdot|times)(?![a-zA-Z])", "*"),
    (r"\\div(?![a-zA-Z])", "/"),
    (r"\\(?:[dtcs]|nice)frac", r"\\frac"),
    (r"\\frac\s*([0-9])", r"\\frac{\1}"),
    (r"(\\frac\s*\{[^{}]*\})\s*([0-9])", r"\1{\2}"),
    (r"\\var(epsilon|theta|phi|rho|sigma)", r"\\\1"),
    (r"\\([{}_])", r"\1"),
)
_MIXED_NUMBER = r"(?<![\w^])[0-9]+\s*\\frac\{[0-9]+\}\{[0-9]+\}"
_BRACED_INDEX = r"_\{([\w, ]+)\}"


def plain_characters(text: str) -> str:
    if text.isascii():
        return text
    text = re.sub(_ITALIC, lambda match: _compatible(match[0]), text).translate(_PLAIN)
    text = re.sub(r"(?![0-9])\d", lambda match: str(int(match[0])), text)  # of other scripts
    text = re.sub(_VULGAR, lambda match: f"({match[1] or 0}+{_compatible(match[2])})", text)
    return re.sub(_SUPERSCRIPT, lambda match: f"^({_compatible(match[0])})", text)


def plain_mathematics(text: str) -> str:
    """Of LaTeX's commands, only \\frac, \\sqrt and the names of functions and letters remain."""
    text = plain_characters(text)
    if "\\" in text:
        for pattern, plain in _LATEX:
            text = re.sub(pattern, plain, text)
        if mixed := re.search(_MIXED_NUMBER, text):
            raise InputError(f"{mixed[0]} could be a sum or a product; write + or \\cdot in it")
    if "_{" in text:
        text = re.sub(_BRACED_INDEX, lambda match: f"_{re.sub('[, ]', '', match[1])} ", text)
    return text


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
