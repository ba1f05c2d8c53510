"""An assessment in plain words."""

from typing import NamedTuple

from weaklink.network import Network
from weaklink.plan import Plan
from weaklink.result import Result
from weaklink.studies.assessment.baselines import RANDOM
from weaklink.studies.assessment.pieces import pieces
from weaklink.studies.assessment.section import Section
from weaklink.studies.assessment.singles import SinglePoints
from weaklink.studies.assessment.wording import (
    against,
    allowance,
    certainty,
    damage,
    effect,
    is_share,
    listed,
    name,
)
from weaklink.text import count


class Finding(NamedTuple):
    title: str
    text: str


def findings(network: Network, singles: dict[str, SinglePoints], sections: list[Section]) -> list[Finding]:
    """What is worth saying, in the order of reading."""
    found = [
        Finding("Before any failure", _as_it_stands(network)),
        Finding("Single points of failure", single_points_finding(network, singles)),
        *(Finding(section.title, worst_case_finding(section)) for section in sections),
        Finding("What to protect", " ".join(filter(None, map(protection_finding, sections)))),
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
        return "There are none: no one node or edge that may fail cuts any other node off."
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
    """The worst case at the focus budget, then at the largest, then what the rankings make of that."""
    question, points = section.question, section.curve.points
    last = next(point for point in points if point.after == points[-1].after)
    if last.after == last.before:
        proven = points[-1].status == "optimal"
        doubt = "This is proven." if proven else "This is not proven; allow more time to look further."
        return f"No harm was found from {allowance(question, section.curve.budgets[-1])}. {doubt}"
    # Where the focus budget buys nothing over a smaller one, or nothing at all, speak of the first that harms.
    first = next(p for p in points if p.after != p.before and section.focus.after in (p.after, p.before))
    sentences = [
        f"{_can(section, first)}: {listed(question.problem.network, first.plan)}.",
        certainty(first),
        "" if last is first else f"{_can(section, last)}.",
        _comparison(section, points.index(last)),
    ]
    return " ".join(filter(None, sentences))


def _can(section: Section, point: Result) -> str:
    allowed = allowance(section.question, float(point.parameters["budget"]))
    return f"{allowed[0].upper()}{allowed[1:]} can {effect(point, point.after)}"


def _comparison(section: Section, index: int) -> str:
    point = section.curve.points[index]
    rankings = [baseline for baseline in section.baselines if baseline.method != RANDOM]
    clauses = []
    if rankings:
        best = min(rankings, key=lambda baseline: baseline.after[index])
        reach = "as much" if best.after[index] == point.after else damage(point, best.after[index])
        clauses.append(f"the best of the usual rankings ({best.method.replace('-', ' ')}) finds {reach}")
    clauses += [
        f"random failures average {damage(point, baseline.after[index])}"
        for baseline in section.baselines
        if baseline.method == RANDOM
    ]
    return f"There, {', and '.join(clauses)}." if clauses else ""


def protection_finding(section: Section) -> str:
    """What the protection achieves; "" if there is none."""
    result, question = section.protection, section.question
    if result is None or result.protection is None:
        return ""
    proven, unprotected = result.protection["proven"], section.focus.after
    if not result.protected or result.after == unprotected:
        verdict = "no protection within the limit makes" if proven else "no protection was found that makes"
        return f"Against {against(question)}, {verdict} the worst case milder."
    measure = "loss" if is_share(result) else result.measure
    found = "" if proven else " found"
    return (
        f"Against {against(question)}, protect {listed(question.problem.network, result.protected)}: the worst "
        f"{measure}{found} falls from {damage(result, unprotected)} to {damage(result, result.after)}"
        f"{', and no other choice does better' if proven else ' (not proven best)'}."
    )
