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
from weaklink.studies.assessment.vocabulary import counted, link_name, listed, name, node_name, noun, plural
from weaklink.studies.assessment.wording import (
    allowance,
    amount,
    capitalised,
    certainty,
    damage,
    damage_name,
    effect,
    is_amount,
    is_growth,
    is_share,
    is_trips,
    part,
    ranking_name,
)
from weaklink.text import number

_MOST_SUFFERERS = 3


class Finding(NamedTuple):
    title: str
    text: str


def findings(
    network: Network, singles: dict[str, SinglePoints] | None, sections: list[Section]
) -> list[Finding]:
    """What is worth saying, in the order of reading. There are no `singles` under a better measure."""
    found = []
    if singles is not None:
        found.append(Finding("Before any failure", _as_it_stands(network)))
        found.append(Finding("Single points of failure", single_points_finding(network, singles)))
    for section in sections:
        if section.question.leads and section.criticality is not None:
            found.append(Finding(criticality_title(section), criticality_finding(section)))
        found.append(Finding(section.title, worst_case_finding(section)))
        if section.question.leads:
            found += _remedies([section])
    found += _remedies([section for section in sections if not section.question.leads])
    return [finding for finding in found if finding.text]


def _remedies(sections: list[Section]) -> list[Finding]:
    protections = [_protection_finding(each, each.protection) for each in sections if each.protection]
    return protections + [Finding("What to build", reinforcement_finding(each)) for each in sections]


def criticality_title(section: Section) -> str:
    kinds = plural(section.question.failing)
    return f"Costliest {kinds} alone" if is_growth(section.focus) else f"Critical {kinds}"


def criticality_finding(section: Section) -> str:
    ranking, harmful, failing = section.criticality, section.critical, section.question.failing
    assert ranking is not None
    doubt = "" if ranking.proven else " There was no time to try them all, so a worse one may exist."
    verb = (
        "lengthen trips" if is_growth(ranking) else "strand trips" if is_trips(ranking) else "cut demand off"
    )
    verb = "split the network" if ranking.problem == "connectivity" else verb
    if not harmful:
        return (
            f"No {failing} can {verb} alone. This is proven." if ranking.proven else f"None was found.{doubt}"
        )
    worst, network = harmful[0], section.question.problem.network
    assert worst.after is not None
    total = (
        f"{len(harmful):,} of {counted(len(ranking), failing)}"
        if ranking.top is None
        else f"Some {plural(failing)}"
    )
    return (
        f"{total} can {verb} alone. The worst is {listed(network, worst.plan)}: "
        f"{_with_part(section, worst.after, damage_name(ranking))}.{doubt}"
    )


def _with_part(section: Section, after: float, words: str = "") -> str:
    share = part(section, after)
    return " ".join(filter(None, [damage(section.focus, after), words, share and f"({share})"]))


def _who_suffers(network: Network, result: Result) -> str:
    if not result.unserved:
        return ""
    worst = [
        f"{node_name(network, node)} ({amount(short, result.unit)})"
        for node, short in list(result.unserved.items())[:_MOST_SUFFERERS]
    ]
    everyone = counted(len(result.unserved), noun(network, "node"))
    above_all = ", above all" if len(result.unserved) > len(worst) else ":"
    return f"{everyone} {'goes' if len(result.unserved) == 1 else 'go'} short{above_all} {', '.join(worst)}."


def reinforcement_finding(section: Section) -> str:
    result, network = section.reinforcement, section.question.problem.network
    if result is None or result.reinforcement is None:
        return ""
    allowed, proven = (
        allowance(section.question, section.curve.budgets[section.focus_index]),
        result.status == "optimal",
    )
    edge = noun(network, "edge")
    if not section.reinforcement_helps:
        links = counted(int(result.reinforcement["limit"]), f"short new {edge}")
        verdict = f"no choice of {links} makes" if proven else f"no choice of {links} was found that makes"
        return f"Against {allowed}, {verdict} the worst case {'much ' if result.added else ''}milder."
    ends = [link_name(network, link) for link in result.added or ()]
    return (
        f"Against {allowed}, add {counted(len(ends), edge)}: {'; '.join(ends)}. {_fall(section, result)} "
        f"Only short, straight links were tried, with no knowledge of the ground; "
        + ("no other choice of them does better." if proven else "this choice is not proven best.")
    )


def _fall(section: Section, defended: Result) -> str:
    change = " to ".join(damage(each, each.after) for each in (section.focus, defended))
    found = "" if defended.gap == 0 else " found"
    return f"The worst {_harm_name(defended)}{found} falls from {change}."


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
    amounts = " and ".join(
        counted(len(points.everywhere), noun(network, kind)) for kind, points in present.items()
    )
    several = sum(len(points.everywhere) for points in present.values()) > 1
    sentences = [f"{amounts} can {'each ' if several else ''}split the network alone."]
    for kind, points in present.items():
        worst = points.worst[0]
        sentences.append(
            f"The worst {noun(network, kind)}{'' if points.ranked else ' found'} is "
            f"{name(network, worst.item)}, "
            f"which cuts off {counted(worst.cut_off, 'other ' * (kind == 'node') + noun(network, 'node'))}."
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
        f"{capitalised(allowed)} can {effect(section, point)}: {culprits}.",
        certainty(point),
        _who_suffers(question.problem.network, point),
        _comparison(section, first),
    ]
    if last > first:
        sentences.append(f"With {allowance(question, budgets[last])}, {_reach(points[last])}.")
    if is_growth(point):
        penalty = amount(float(point.parameters["penalty"]), point.unit)
        sentences.append(f"A trip that has no path counts as {penalty}, about twice the longest.")
    return " ".join(filter(None, sentences))


def _reach(point: Result) -> str:
    if point.after == math.inf:
        return "no route is left"
    doubt = "" if point.status == "optimal" else "at least "
    return f"the {_harm_name(point)} reaches {doubt}{damage(point, point.after)}"


def _harm_name(result: Result) -> str:
    return (
        "loss" if is_share(result) or is_amount(result) else "growth" if is_growth(result) else result.measure
    )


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
    if section.question.leads:
        is_set = section.question.failing in ("group", "area")
        title = "What to protect" + (f" against {plural(section.question.failing)}" if is_set else "")
    allowed = allowance(section.question, section.curve.budgets[section.focus_index])
    proven, limit = result.status == "optimal", f"within the limit of {number(section.question.protect)}"
    if not section.protection_helps:
        verdict = f"no protection {limit} makes" if proven else "no protection was found that makes"
        return Finding(title, f"Against {allowed}, {verdict} the worst case milder.")
    return Finding(
        title,
        f"Against {allowed}, protect {listed(problem.network, result.protected or [])}. "
        f"{_fall(section, result)} "
        + (f"No choice {limit} does better." if proven else "This choice is not proven best."),
    )
