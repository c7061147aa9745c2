"""What a RankWarning of the float engine says."""

import math

from rowreduce.engines.floating.margins import Margins
from rowreduce.engines.floating.rank_decision import Decision
from rowreduce.engines.floating.scaling import Extents, noisy_lines
from rowreduce.engines.floating.tolerances import safe_margins


def rank_doubt(decision: Decision, largest: Extents) -> str:
    """Why the rank may be wrong, or the empty string."""
    if not decision.is_clear:
        doubt = _close_call(decision.revealing.margins, decision, largest)
    elif decision.is_disputed:
        doubt = describe_noisy_lines(largest, decision.tol) or (
            "it depends on whether entries at the rounding level of the largest are noise. If "
            f"so, pass {_suggested(10 * decision.tol * largest.rows.max())}; if not, "
            "choose units that bring them nearer the rest"
        )
    else:
        return ""
    return f"the rank was taken as {decision.rank}, but {doubt}"


def echelon_doubt(decision: Decision, largest: Extents) -> str:
    """Why the leftmost pivots may be wrong or of little use, if `rank_doubt` has not said so."""
    echelon = decision.accurate_echelon
    if not decision.has_leftmost_basis:
        count = echelon.factors.rank
        effect = "is sensitive to rounding" if count == decision.rank else f"has {count} pivots"
        return (
            f"the rank is {decision.rank}, but the leftmost columns are nearly dependent, so this "
            f"echelon form {effect}; solve and the subspaces use better-conditioned columns"
        )
    if echelon.margins.are_safe(decision.epsilon) or rank_doubt(decision, largest):
        return ""
    return f"the rank is {decision.rank}, but {_close_call(echelon.margins, decision, largest)}"


def describe_noisy_lines(largest: Extents, tol: float) -> str:
    rows, columns = noisy_lines(largest, tol)
    if not (count := len(rows) + len(columns)):
        return ""
    subject = f"row {rows[0] + 1}" if rows.size else f"column {columns[0] + 1}"
    if count > 1:
        subject += f" (one of {count} such rows and columns)"
    ceiling = max(largest.rows[rows].max(initial=0), largest.columns[columns].max(initial=0))
    top = largest.rows.max()
    return (
        f"{subject} has only entries of {ceiling:.1e} or less, against {top:.1e} elsewhere, which "
        f"may be pure rounding noise. If so, pass {_suggested(max(1e-13 * top, 10 * ceiling))}; "
        "if they are real, choose units that bring them nearer the rest"
    )


def _close_call(margins: Margins, decision: Decision, largest: Extents) -> str:
    safe = safe_margins(decision.epsilon)[0]
    doubt = (
        f"the pivot in column {margins.kept_column + 1} is close to rounding noise"
        if margins.kept < safe
        else f"what was dropped as noise in column {margins.dropped_column + 1} is close to a pivot"
    )
    return (
        f"{doubt} (gap {margins.gap:.2g}). Pass the size below which entries mean nothing, such as "
        f"{_suggested(10 * safe * decision.tol * largest.rows.max())}, "
        'or field="QQ" if the entries are exact'
    )


def _suggested(tol: float) -> str:
    """A round tolerance that is not below this one."""
    return f"tol=1e{min(math.ceil(math.log10(max(tol, 5e-324))), 308)}"
