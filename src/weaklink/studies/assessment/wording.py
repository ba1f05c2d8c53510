"""The phrases that the findings and the page are built from."""

import math
from collections.abc import Hashable, Sequence

from weaklink.model.network import Network
from weaklink.model.plan import Item
from weaklink.model.result import Result
from weaklink.studies.assessment.agenda import Question, rounded_up
from weaklink.studies.assessment.section import Section
from weaklink.text import count, number, printable

_MOST_NAMED = 5


def size_of(network: Network) -> str:
    edge = "directed edge" if network.directed else "edge"
    return f"{count(network.node_count, 'node')} and {count(network.edge_count, edge)}"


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
    return f"{float(f'{100 * share:.2g}'):g}%"


def name(network: Network, item: Item) -> str:
    """A node, an edge or a route, by labels where there are any."""
    if "path" in item:
        return _route_name([_node_name(network, node) for node in item["path"]])
    ends = [_node_name(network, item[key]) for key in ("node", "source", "target") if key in item]
    link = "→" if network.directed else "–"
    return (link if "".join(ends).isalnum() else f" {link} ").join(ends)


def _route_name(stops: list[str]) -> str:
    return " → ".join(stops if len(stops) <= 2 * _MOST_NAMED else [*stops[:_MOST_NAMED], "…", *stops[-2:]])


def _node_name(network: Network, node: Hashable) -> str:
    index = network.index(node)
    label = network.label(index)
    return printable(node if not label else label if network.find(label) == index else f"{label} ({node})")


def listed(network: Network, items: Sequence[Item]) -> str:
    """Elements as a phrase, such as "nodes a, b and c"."""
    names = [name(network, item) for item in items[:_MOST_NAMED]]
    if len(items) > _MOST_NAMED:
        names.append(f"{len(items) - _MOST_NAMED:,} more")
    kind = "node" if "node" in items[0] else "edge" if "edge" in items[0] else "route"
    return f"{kind} {names[0]}" if len(names) == 1 else f"{kind}s {', '.join(names[:-1])} and {names[-1]}"


def budget_name(question: Question) -> str:
    """What the budget is, to head a column or an axis."""
    if question.problem.name == "congestion":
        return "rate of the competing flow"
    kind = question.problem.acts_on[0]
    return f"failed {kind}s" if question.counted else f"cost of the failed {kind}s"


def allowance(question: Question, budget: float) -> str:
    """What a budget allows, such as "3 node failures"."""
    if question.problem.name == "congestion":
        return f"a competing flow of rate {number(budget)}"
    kind = question.problem.acts_on[0]
    if question.counted:
        return count(int(budget), f"{kind} failure")
    return f"{kind} failures that cost up to {number(budget)}"


def against(section: Section) -> str:
    """The failures that the findings lead with, and that a protection is chosen against."""
    words = allowance(section.question, section.curve.budgets[section.focus_index])
    return words if section.question.is_connectivity else f"{words} ({section.focus.problem})"


def ranking_name(method: str) -> str:
    return "PageRank" if method == "pagerank" else method.replace("-", " ")


def is_share(result: Result) -> bool:
    """Whether the harm is best told as the share of the measure that is lost."""
    return result.problem in ("connectivity", "flow", "separation") and 0 < result.before < math.inf


def measure(result: Result) -> str:
    """What a result measures, short enough for the middle of a sentence."""
    return (
        "connecting capacity" if result.problem == "separation" else result.measure.removeprefix("strongly ")
    )


def damage(result: Result, after: float) -> str:
    """The harm in a word: the share that is lost, or else the measure itself."""
    return percent(1 - after / result.before) if is_share(result) else number(after)


def damage_name(result: Result) -> str:
    """What `damage` counts, to follow the figure."""
    return f"of the {measure(result)} lost" if is_share(result) else result.measure


def damage_heading(result: Result) -> str:
    """What `damage` counts, to head a table of it."""
    if is_share(result):
        return f"Share {damage_name(result)}, out of {number(result.before)}"
    return f"{capitalised(result.measure)}, from {number(result.before)} at first"


def effect(result: Result) -> str:
    """What a harmful plan does, to follow "can"."""
    after = result.after
    if result.problem == "connectivity":
        return f"disconnect {damage(result, after)} of the connected pairs"
    if result.problem == "congestion":
        return f"cost the users a throughput of {number(after)}"
    if after == math.inf:
        return "cut every route"
    verb = "raise" if after > result.before else "cut"
    share = f" (by {damage(result, after)})" if is_share(result) else ""
    return f"{verb} the {measure(result)} from {number(result.before)} to {number(after)}{share}"


def certainty(result: Result) -> str:
    """How sure it is that nothing within the budget does more harm."""
    if result.status == "optimal":
        return "This is proven to be the worst case."
    limit = proven_limit(result)
    doubt = f"it is proven that none exceeds {limit}" if limit else "a worse one may exist"
    return f"This is the worst case found; {doubt}."


def proven_limit(result: Result) -> str:
    """The bound as `damage`, rounded up so that it stays true; "" if it says next to nothing."""
    if result.bound is None or result.bound == math.inf:
        return ""
    if not is_share(result):
        return number(result.bound)
    share = rounded_up(max(1 - result.bound / result.before, 0.0001))
    return percent(share) if share < 1 else ""
