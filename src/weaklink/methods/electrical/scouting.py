"""Developing a promising bundle into a whole plan, apart from the best plan, which would outshine it."""

import math

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.methods.electrical.chains import Chains
from weaklink.methods.electrical.circuit import NO_EDGES
from weaklink.methods.electrical.patches import surroundings
from weaklink.methods.electrical.responses import Responses

_WIDTH = 200
_WORK = 4e7
_MOST_MOVES = 5


def scout(
    responses: Responses, lead: np.ndarray, limit: float, random: np.random.Generator, clock: Clock
) -> np.ndarray:
    """Anneal in a window around the lead, and move the window with the plan for as long as that helps."""
    circuit, power = responses.circuit, responses.survey(NO_EDGES).power
    plan, gain = lead, 0.0
    for _ in range(_MOST_MOVES):
        edges = surroundings(circuit, plan, power, _WIDTH)
        if (window := responses.window(edges[circuit.cost[edges] <= limit], clock, roughly=True)) is None:
            break
        found = Chains(circuit, window, [lead], random).run(plan, limit, math.inf, _WORK, 1)
        plan, gain, previous = found.edges, found.value - window.value, gain
        if gain <= 1.02 * previous:
            break
    return plan
