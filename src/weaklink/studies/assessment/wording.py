"""The phrases that the findings and the page are built from."""

import math

from weaklink.model.ranking import Ranking
from weaklink.model.result import Result
from weaklink.studies.assessment.agenda import Question, rounded_up
from weaklink.studies.assessment.section import Section
from weaklink.studies.assessment.vocabulary import counted, plural
from weaklink.text import number, printable

Measured = Result | Ranking


def capitalised(words: str) -> str:
    """With a capital first letter, and the others as they are."""
    return words[:1].upper() + words[1:]


def percent(share: float) -> str:
    """A share that never rounds to none or to all unless it is.

    >>> percent(0.3149), percent(0.0412), percent(0.00004), percent(0.99996), percent(1)
    ('31%', '4.1%', 'under 0.01%', 'over 99%', '100%')
    """
    if 0 < share < 0.0001:
        return "under 0.01%"
    if 0.99 < share < 1:
        return "over 99%"
    return f"{round(100 * share):,}%" if 1 < share < math.inf else f"{float(f'{100 * share:.2g}'):g}%"


def amount(value: float, unit: str | None = None) -> str:
    """A figure to the digits that a model can stand behind.

    >>> amount(528.1514, "MW"), amount(29100.0), amount(0.012345)
    ('528 MW', '29,100', '0.0123')
    """
    figure = number(round(value) if 100 <= abs(value) < 1e15 else float(f"{value:.3g}"))
    return printable(f"{figure} {unit}") if unit and value < math.inf else figure


def budget_name(question: Question) -> str:
    """What the budget is, to head a column or an axis."""
    if question.problem.name == "congestion":
        return "rate of the competing flow"
    kinds = plural(question.failing)
    return f"failed {kinds}" if question.counted else f"cost of the failed {kinds}"


def allowance(question: Question, budget: float) -> str:
    """What a budget allows, such as "3 node failures"."""
    if question.problem.name == "congestion":
        return f"a competing flow of rate {number(budget)}"
    failure = "road closure" if question.failing == "road" else f"{question.failing} failure"
    return (
        counted(int(budget), failure) if question.counted else f"{failure}s that cost up to {number(budget)}"
    )


def against(section: Section) -> str:
    """The failures that the findings lead with, and that a protection is chosen against."""
    words = allowance(section.question, section.curve.budgets[section.focus_index])
    is_plain = section.question.is_connectivity or section.question.leads
    return words if is_plain else f"{words} ({section.focus.problem})"


def ranking_name(method: str) -> str:
    return "PageRank" if method == "pagerank" else method.replace("-", " ")


def is_share(answer: Measured) -> bool:
    """Whether the harm is best told as the share of the measure that is lost."""
    return answer.problem in ("connectivity", "flow", "separation") and 0 < answer.before < math.inf


def is_amount(answer: Measured) -> bool:
    """Whether it is best told as the demand or the trips that are lost."""
    return answer.problem == "supply" or answer.measure.startswith("stranded ")


def is_trips(answer: Measured) -> bool:
    return answer.measure == "stranded trips"


def is_growth(answer: Measured) -> bool:
    """Whether it is best told as the share by which the measure grows."""
    return answer.problem == "traffic" and not is_amount(answer) and answer.before > 0


def measure(answer: Measured) -> str:
    """What is measured, short enough for the middle of a sentence."""
    return (
        "connecting capacity" if answer.problem == "separation" else answer.measure.removeprefix("strongly ")
    )


def damage(answer: Measured, after: float) -> str:
    """The harm in a word: the share or the amount that is lost, the growth, or else the measure itself."""
    if is_amount(answer):
        lost = (answer.before - after) * (1 if answer.problem == "supply" else -1)
        return amount(0.0 if math.isclose(after, answer.before, rel_tol=1e-7) else lost, answer.unit)
    if is_growth(answer):
        return f"+{percent(after / answer.before - 1)}".replace("+under", "under")
    return percent(1 - after / answer.before) if is_share(answer) else number(after)


def damage_name(answer: Measured) -> str:
    """What `damage` counts, to follow the figure."""
    if is_amount(answer):
        return (
            "of demand lost"
            if answer.problem == "supply"
            else "trips stranded"
            if is_trips(answer)
            else "of demand cut off"
        )
    if is_growth(answer):
        return f"in the {measure(answer)}"
    return f"of the {measure(answer)} lost" if is_share(answer) else answer.measure


def damage_from(answer: Measured) -> str:
    """`damage_name`, to be followed by its cause."""
    words = damage_name(answer)
    return f"{words} {'to' if words.endswith('lost') else 'by' if is_amount(answer) else 'due to'}"


def damage_title(answer: Measured) -> str:
    """What `damage` counts, to head a column or an axis."""
    if is_amount(answer):
        return capitalised(damage_name(answer).removeprefix("of "))
    if is_growth(answer):
        return f"Growth in the {measure(answer)}"
    return capitalised(measure(answer)) + (" lost" if is_share(answer) else "")


def damage_heading(section: Section) -> str:
    """What `damage` counts, to head a table of it."""
    result = section.focus
    if is_share(result):
        return f"Share {damage_name(result)}, out of {number(result.before)}"
    if is_amount(result):
        return f"{damage_title(result)}, out of {amount(section.whole, result.unit)}"
    return f"{damage_title(result)}, from {amount(result.before, result.unit)} at first"


def part(section: Section, after: float) -> str:
    """The share of all demand or trips that is lost; "" where `damage` is no amount."""
    is_part = is_amount(section.focus) and section.whole > 0
    return percent(min(1, abs(after - section.focus.before) / section.whole)) if is_part else ""


def effect(section: Section, result: Result) -> str:
    """What a harmful plan does, to follow "can"."""
    after, harm = result.after, damage(result, result.after)
    if result.problem == "supply":
        return f"leave {harm} of demand unserved ({part(section, after)})"
    if is_amount(result):
        what = f"strand {harm} trips" if is_trips(result) else f"cut {harm} of demand off from every source"
        return f"{what} ({part(section, after)})"
    if is_growth(result):
        return f"add {harm.removeprefix('+')} to the {measure(result)}"
    if result.problem == "connectivity":
        return f"disconnect {harm} of the connected pairs"
    if result.problem == "congestion":
        return f"cost the users a throughput of {number(after)}"
    if after == math.inf:
        return "cut every route"
    verb = "raise" if after > result.before else "cut"
    share = f" (by {harm})" if is_share(result) else ""
    return f"{verb} the {measure(result)} from {number(result.before)} to {number(after)}{share}"


def certainty(result: Result) -> str:
    """How sure it is that nothing within the budget does more harm."""
    if result.status == "given":
        return ""
    if result.status == "optimal":
        return "This is proven to be the worst case."
    limit = proven_limit(result)
    doubt = f"it is proven that none exceeds {limit}" if limit else "a worse one may exist"
    return f"This is the worst case found; {doubt}."


def proven_limit(result: Result) -> str:
    """The bound as `damage`, rounded up so that it stays true; "" if it says next to nothing."""
    if result.bound is None or result.bound == math.inf:
        return ""
    if is_amount(result) or is_growth(result):
        scale = result.before if is_growth(result) else 1
        reach = rounded_up(max(abs(result.bound - result.before) / scale, 1e-9))
        if result.problem == "supply":
            return damage(result, result.before - reach) if reach < result.before else ""
        return damage(result, result.before + reach * scale)
    if not is_share(result):
        return number(result.bound)
    share = rounded_up(max(1 - result.bound / result.before, 0.0001))
    return percent(share) if share < 1 else ""
