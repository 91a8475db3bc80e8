"""Decides whether a computed value agrees with the reference value in a validation study."""

from typing import Any

KINDS = ("measurement", "paper", "independent code", "used in a fit")
_FIT = KINDS[-1]
_WIDEST = 0.15  # the widest tolerance allowed, as a fraction of the reference value
_WIDEST_ON_A_PURITY = 0.5  # the widest tolerance on a purity, as a fraction of the impurity
_WIDEST_PIN = 0.01


def _allowed(target: float, tolerance: float | str) -> float:
    """Return the absolute tolerance, given either as a number or as text such as `0.5 %`."""
    is_relative = isinstance(tolerance, str)
    return (
        float(str(tolerance).rstrip("%")) / 100 * abs(target) if is_relative else float(tolerance)
    )


def _near(row: dict[str, Any], name: str, found: float) -> bool:
    tolerance = row["tolerance" if name == "published" else f"{name}_tolerance"]
    return bool(abs(found - row[name]) <= _allowed(row[name], tolerance))


def flaw(row: dict[str, Any]) -> str:
    """Check the definition of one comparison (a row) in a validation study.

    Return a message if the row is incomplete or its tolerance is too wide to test anything, and ""
    otherwise.
    """
    if row.get("kind") not in KINDS:
        return f"its kind is not one of {', '.join(KINDS)}"
    if "pinned" not in row or "pinned_tolerance" not in row:
        return "it has no pinned value and tolerance"
    if _allowed(row["pinned"], row["pinned_tolerance"]) > _WIDEST_PIN * abs(row["pinned"]):
        return f"its pinned value may move by over {_WIDEST_PIN:.0%}"
    for name, key in (("published", "tolerance"), ("independent", "independent_tolerance")):
        if row.get(name):
            widest = _WIDEST * abs(row[name])
            if row.get("result", "").endswith("purity"):
                widest = min(widest, _WIDEST_ON_A_PURITY * (row.get("factor", 1) - row[name]))
            if _allowed(row[name], row[key]) > widest * (1 + 1e-9):
                return f"its {key} is over {widest:.3g}, which allows too much error"
    return ""


def evidence(row: dict[str, Any], found: float) -> tuple[str, str]:
    """Compare the computed value `found` with the reference values in a validation study's row.

    Return the status, such as "agrees", and the reason for any failure. Unlike `verdict`, this
    function does not check the row's `pinned` value, which is an earlier oxysep result kept to
    detect regressions.
    """
    if "independent" in row and not _near(row, "independent", found):
        return "failed", "it misses the independent value"
    if row["kind"] == _FIT:
        return "fitted", ""
    agrees = "published" not in row or _near(row, "published", found)
    if agrees and "reason" in row:
        return "failed", "it gives a reason for a difference, but the values agree"
    if agrees:
        return ("agrees" if "published" in row or "independent" in row else "shown"), ""
    return ("differs", "") if "reason" in row else ("failed", "it misses the published value")


def verdict(row: dict[str, Any], found: float | None) -> tuple[str, str]:
    """Judge the computed value `found` against a validation study's row.

    Return the status, such as "agrees" or "failed", and the reason for any failure. The value is
    checked against the row's reference values and against an earlier oxysep result that is kept to
    detect regressions.
    """
    if found is None:
        return "failed", "it was not solved"
    if why := flaw(row):
        return "failed", why
    status, why = evidence(row, found)
    if not why and not _near(row, "pinned", found):
        return "failed", "it has moved from its pinned value, which is a regression guard"
    return status, why
