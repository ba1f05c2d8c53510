"""The value of `--budget`: a number, or the budgets of a curve."""

import math
import re
from fractions import Fraction

from weaklink.errors import InputError
from weaklink.studies import MOST_BUDGETS

_RANGE = re.compile(r"(?P<first>[^:]*[^.:])\.\.(?P<last>[^.:][^:]*)(:(?P<step>.+))?")
_FORMS = "give a number, a range such as 1..20 or 0..1:0.25, or a list such as 1,2,5"


def parse_budgets(text: str) -> float | list[float]:
    """One budget, or a list of them if the text is a range or a list. A range includes both its ends.

    >>> parse_budgets("3"), parse_budgets("1..3,10"), parse_budgets("0.1..0.3:0.1")
    (3.0, [1.0, 2.0, 3.0, 10.0], [0.1, 0.2, 0.3])
    """
    if re.fullmatch(r"\d{1,3}(,\d{3})*,0\d\d(,\d{3})*", text.strip()):
        raise InputError(
            f"--budget {text}: commas part the budgets of a list, so write a number without them."
        )
    try:
        budgets = [budget for part in text.split(",") for budget in _expanded(part.strip())]
    except InputError:
        raise
    except (ValueError, OverflowError):
        raise InputError(f"--budget {text} isn't understood; {_FORMS}.") from None
    return budgets if "," in text or ".." in text else budgets[0]


def _expanded(part: str) -> list[float]:
    ends = _RANGE.fullmatch(part)
    if ends is None:
        return [float(part)]
    # Exact fractions, so that three steps of 0.1 reach 0.3.
    first, last, step = (Fraction(str(float(ends[name] or 1))) for name in ("first", "last", "step"))
    if last < first or step <= 0:
        raise InputError(f"--budget {part} is empty; put the smaller end first, and give a step above 0.")
    steps = math.ceil((last - first) / step)
    if steps >= MOST_BUDGETS:
        raise InputError(f"--budget {part} has over {MOST_BUDGETS:,} budgets; add a step, as in 0..5000:100.")
    return [float(first + index * step) for index in range(steps)] + [float(last)]
