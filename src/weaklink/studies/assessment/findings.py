"""An assessment in plain words."""

import math
from typing import NamedTuple

from weaklink.model.network import Network
from weaklink.model.plan import Plan
from weaklink.model.result import Result
from weaklink.studies.assessment.baselines import RANDOM
from weaklink.studies.assessment.pieces import pieces
from weaklink.studies.assessment.section import Section
from weaklink.studies.assessment.singles import SinglePoints
from weaklink.studies.assessment.wording import (
    allowance,
    capitalised,
    certainty,
    damage,
    effect,
    is_share,
    listed,
    name,
    ranking_name,
)
from weaklink.text import count, number


class Finding(NamedTuple):
    title: str
    text: str


def findings(network: Network, singles: dict[str, SinglePoints], sections: list[Section]) -> list[Finding]:
    """What is worth saying, in the order of reading."""
    found = [
        Finding("Before any failure", _as_it_stands(network)),
        Finding("Single points of failure", single_points_finding(network, singles)),
        *(Finding(section.title, worst_case_finding(section)) for section in sections),
        *(_protection_finding(section, section.protection) for section in sections if section.protection),
    ]
    return [finding for finding in found if finding.text]


def _as_it_stands(network: Network) -> str:
    sizes = pieces(network, Plan())[1]
    if len(sizes) < 2:
        return ""
    both_ways = ", where a piece needs a way there and a way back" if network.directed else ""
    return (
        f"The network is already in {len(sizes):,} pieces{both_ways}. The largest has {sizes[0]:,} of its "
        f"{network.node_count:,} nodes. Harm is counted against the pairs that are connected now."
    )


def single_points_finding(network: Network, singles: dict[str, SinglePoints]) -> str:
    present = {kind: points for kind, points in singles.items() if points.worst}
    if not present:
        return "There are none: no single failure of a node or an edge splits the network."
    amounts = " and ".join(count(len(points.everywhere), kind) for kind, points in present.items())
    several = sum(len(points.everywhere) for points in present.values()) > 1
    sentences = [f"{amounts} can {'each ' if several else ''}split the network alone."]
    for kind, points in present.items():
        worst = points.worst[0]
        sentences.append(
            f"The worst {kind}{'' if points.ranked else ' found'} is {name(network, worst.item)}, "
            f"which cuts off {count(worst.cut_off, 'other node' if kind == 'node' else 'node')}."
        )
    return " ".join(sentences)


def worst_case_finding(section: Section) -> str:
    """The worst case at the focus budget, how sure it is, how the rankings compare, and what more does."""
    question, points, budgets = section.question, section.curve.points, section.curve.budgets
    after = [point.after for point in points]
    harmful = [index for index, point in enumerate(points) if point.after != point.before]
    if not harmful:
        proven = points[-1].status == "optimal"
        doubt = "This is proven." if proven else "This is not proven; allow more time to look further."
        return f"No harm was found from {allowance(question, budgets[-1])}. {doubt}"
    # Speak of the smallest budget that does as much harm, and never of one that does none.
    first, last = max(harmful[0], after.index(section.focus.after)), after.index(after[-1])
    point, allowed = points[first], allowance(question, budgets[first])
    culprits = listed(question.problem.network, point.plan)
    sentences = [
        f"{capitalised(allowed)} can {effect(point)}: {culprits}.",
        certainty(point),
        _comparison(section, first),
    ]
    if last > first:
        sentences.append(f"With {allowance(question, budgets[last])}, {_reach(points[last])}.")
    return " ".join(filter(None, sentences))


def _reach(point: Result) -> str:
    if point.after == math.inf:
        return "no route is left"
    return f"the {_harm_name(point)} reaches {damage(point, point.after)}"


def _harm_name(result: Result) -> str:
    return "loss" if is_share(result) else result.measure


def _comparison(section: Section, index: int) -> str:
    point = section.curve.points[index]
    after = {baseline.method: baseline.after[index] for baseline in section.baselines}
    random, clauses = after.pop(RANDOM, None), []
    if after:
        best = min(after, key=after.__getitem__)
        reach = "as much" if after[best] == point.after else damage(point, after[best])
        found = f"the best of the usual rankings ({ranking_name(best)}) finds {reach}"
        clauses.append("the usual rankings find no harm" if after[best] == point.before else found)
    if random is not None:
        clauses.append(f"random failures average {damage(point, random)}")
    return f"{capitalised(', and '.join(clauses))}." if clauses else ""


def _protection_finding(section: Section, result: Result) -> Finding:
    problem = section.question.problem
    title = f"{problem.acts_on[0].capitalize()}s to protect"
    title += "" if section.question.is_connectivity else f" ({problem.name})"
    allowed = allowance(section.question, section.curve.budgets[section.focus_index])
    proven, limit = result.status == "optimal", f"within the limit of {number(section.question.protect)}"
    if not section.protection_helps:
        verdict = f"no protection {limit} makes" if proven else "no protection was found that makes"
        return Finding(title, f"Against {allowed}, {verdict} the worst case milder.")
    change = f"from {damage(result, section.focus.after)} to {damage(result, result.after)}"
    return Finding(
        title,
        f"Against {allowed}, protect {listed(problem.network, result.protected or [])}: the worst "
        f"{_harm_name(result)}{'' if proven else ' found'} falls {change}. "
        + (f"No choice {limit} does better." if proven else "This choice is not proven best."),
    )
