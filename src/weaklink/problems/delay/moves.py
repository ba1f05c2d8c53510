"""Kernels that change a plan against the pool alone: cover short paths, shed surplus, ruin and rebuild."""

import math
from typing import NamedTuple

import numpy as np

from weaklink.engines.chance import below
from weaklink.engines.jit import inner, kernel
from weaklink.problems.delay.pool import Paths, lengthen
from weaklink.problems.delay.responses import Responses, delivered, effort_for, shortfall

_SAMPLE = 128
"""How many short paths are consulted for one choice."""
_MOST_RUINED = 6


class Draft(NamedTuple):
    """A plan that is being changed."""

    gains: np.ndarray
    lengths: np.ndarray
    """Of the pool's paths, under the gains."""
    support: np.ndarray
    """The first `size[0]` entries include every element with a gain, and `listed` marks those."""
    size: np.ndarray
    listed: np.ndarray
    witness: np.ndarray
    """For each element, a path that has kept it from being lowered. It is likely to do so again."""
    offered: np.ndarray
    benefit: np.ndarray
    """Working space for each element, all 0 between steps."""


def new_draft(gains: np.ndarray, lengths: np.ndarray, witness: np.ndarray) -> Draft:
    """A draft that starts from a copy of the gains."""
    listed = gains > 0
    support = np.empty(len(gains), np.int64)
    size = np.array([np.count_nonzero(listed)])
    support[: size[0]] = np.flatnonzero(listed)
    return Draft(gains.copy(), lengths, support, size, listed, witness, *np.zeros((2, len(gains))))


@kernel
def _set_gain(paths: Paths, responses: Responses, draft: Draft, element: int, gain: float) -> float:
    """Change an element's gain, and return the change in cost."""
    before = draft.gains[element]
    lengthen(paths, draft.lengths, element, gain - before)
    draft.gains[element] = gain
    if not draft.listed[element]:
        draft.listed[element], draft.support[draft.size[0]] = True, element
        draft.size[0] += 1
    return effort_for(responses, element, gain) - effort_for(responses, element, before)


@kernel
def cover(
    paths: Paths, responses: Responses, draft: Draft, stride: float, noise: float, steps: int, seed: int
) -> float:
    """Lengthen short paths greedily, by `stride` at most in a step, and return what that costs."""
    np.random.seed(seed)
    short, count = np.empty(len(draft.lengths), np.int64), 0
    for path in range(len(draft.lengths)):
        if shortfall(responses, draft.lengths[path]):
            short[count] = path
            count += 1
    spent = 0.0
    while count and steps:
        index, rival = below(count), below(count)
        if shortfall(responses, draft.lengths[short[index]]):
            if draft.lengths[short[rival]] < draft.lengths[short[index]]:
                index = rival
            element, gain = _best_step(paths, responses, draft, short[:count], short[index], stride, noise)
            if element >= 0:
                spent += _set_gain(paths, responses, draft, element, gain)
                steps -= 1
                continue
        count -= 1
        short[index] = short[count]
    return spent


@inner
def _best_step(
    paths: Paths,
    responses: Responses,
    draft: Draft,
    short: np.ndarray,
    path: int,
    stride: float,
    noise: float,
) -> tuple[int, float]:
    """The element of this path, with its new gain, that does the most for all short paths at its price."""
    wanted = min(shortfall(responses, draft.lengths[path]), stride)
    elements = paths.element[paths.start[path] : paths.start[path + 1]]
    for element in elements:
        gain = draft.gains[element]
        draft.offered[element] = delivered(responses, element, gain + wanted) - gain
    _credit(paths, responses, draft, path)
    for index in range(min(len(short), _SAMPLE)):
        other = short[index if len(short) <= _SAMPLE else below(len(short))]
        if other != path:
            _credit(paths, responses, draft, other)
    best, best_gain, best_score = -1, 0.0, -1.0
    for element in elements:
        if draft.benefit[element] > 0:
            gain = draft.gains[element] + draft.offered[element]
            price = effort_for(responses, element, gain) - effort_for(
                responses, element, draft.gains[element]
            )
            # An element that many known paths share is likely to be on many unknown ones.
            promise = (1 + math.log(paths.uses[element]) / 8) * (1 + noise * np.random.random())
            score = draft.benefit[element] * promise / price if price > 0 else math.inf
            if score > best_score:
                best, best_gain, best_score = element, gain, score
        draft.offered[element] = draft.benefit[element] = 0.0
    return best, best_gain


@inner
def _credit(paths: Paths, responses: Responses, draft: Draft, path: int) -> None:
    lack = shortfall(responses, draft.lengths[path])
    if lack:
        for element in paths.element[paths.start[path] : paths.start[path + 1]]:
            if draft.offered[element] > 0:
                draft.benefit[element] += min(draft.offered[element] / lack, 1.0)


@kernel
def shed(paths: Paths, responses: Responses, draft: Draft, element: int) -> float:
    """Lower an element's gain as far as the pool allows, and return the change in cost."""
    gain, rounding = draft.gains[element], responses.near / 2
    if not gain:
        return 0.0
    witness = draft.witness[element]
    if witness >= 0 and _least_gain(responses, element, gain, draft.lengths[witness]) > gain - rounding:
        return 0.0
    shortest, entry = math.inf, paths.newest[element]
    while entry >= 0:
        if draft.lengths[paths.owner[entry]] < shortest:
            shortest, draft.witness[element] = draft.lengths[paths.owner[entry]], paths.owner[entry]
        entry = paths.older[entry]
    least = _least_gain(responses, element, gain, shortest)
    return _set_gain(paths, responses, draft, element, least) if least < gain - rounding or not least else 0.0


@inner
def _least_gain(responses: Responses, element: int, gain: float, length: float) -> float:
    lack = responses.goal - (length - gain)
    return delivered(responses, element, lack) if lack > responses.near / 2 else 0.0


@kernel
def shed_all(paths: Paths, responses: Responses, draft: Draft, last: int) -> float:
    """`shed` each element: the first `last` of the support from a random one on, and then the newer ones."""
    change, first = 0.0, below(last)
    for index in range(draft.size[0]):
        change += shed(
            paths, responses, draft, draft.support[(first + index) % last if index < last else index]
        )
    return change


@kernel
def propose(
    paths: Paths, responses: Responses, draft: Draft, allowance: float, tries: int, seed: int
) -> bool:
    """Ruin and rebuild parts of the plan until a new one costs at most `allowance` more. Say if one did."""
    gains, lengths, size = draft.gains.copy(), draft.lengths.copy(), draft.size[0]
    np.random.seed(seed)
    for _ in range(tries):
        change, largest = _ruin(paths, responses, draft)
        stride = math.inf if below(2) else largest / (2 + below(6))
        change += cover(paths, responses, draft, stride, 2 * np.random.random() ** 2, 1000, below(2**31))
        change += shed_all(paths, responses, draft, size)
        for index in range(draft.size[0] if change <= allowance else 0):
            element = draft.support[index]
            if abs(draft.gains[element] - gains[element]) > 1e-6 * responses.goal:
                return True
        for index in range(draft.size[0]):
            element = draft.support[index]
            draft.gains[element], draft.listed[element] = gains[element], index < size
        for path in range(len(lengths)):
            draft.lengths[path] = lengths[path]
        draft.size[0] = size
    return False


@inner
def _ruin(paths: Paths, responses: Responses, draft: Draft) -> tuple[float, float]:
    """Take gains from a few elements that share paths. Returns the change in cost and the largest gain."""
    element, change, largest = draft.support[below(draft.size[0])], 0.0, 0.0
    for _ in range(1 + below(1 + below(_MOST_RUINED))):
        gain = draft.gains[element]
        kept = 0.0 if below(3) else delivered(responses, element, gain * np.random.random())
        change += _set_gain(paths, responses, draft, element, kept if kept < gain else 0.0)
        largest = max(largest, gain)
        element = _neighbour(paths, draft, element)
    return change, largest


@inner
def _neighbour(paths: Paths, draft: Draft, element: int) -> int:
    """An element with a gain that shares a path with this one, if a few tries find one, or else any."""
    entry = paths.newest[element]
    while entry >= 0:
        if below(paths.uses[element]) < 8:
            first, last = paths.start[paths.owner[entry]], paths.start[paths.owner[entry] + 1]
            offset = below(last - first)
            for step in range(last - first):
                other = paths.element[first + (offset + step) % (last - first)]
                if other != element and draft.gains[other] > 0:
                    return other
        entry = paths.older[entry]
    return draft.support[below(draft.size[0])]
