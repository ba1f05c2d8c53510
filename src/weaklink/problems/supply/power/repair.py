"""The least change to a dispatch that brings every gauge within its limits.

It is a dual simplex method that takes in only the gauges that go wrong, which are few, so it is a hundred
times as quick as a general solver. No proof rests on it: the gauges are worked out again from the levers.
"""

import math
from typing import NamedTuple

import numpy as np

from weaklink.engines.jit import inner
from weaklink.problems.supply.power.factors import Factors
from weaklink.problems.supply.power.outages import (
    TOLERANCE,
    Outages,
    add_multiple,
    copy,
    count_faults,
    reroute,
)

MOST_ROWS = 120
_LEAST_PIVOT = 1e-7


class Tableau(NamedTuple):
    """The variables are the levers, and then the gauges that have been taken in.

    Each costs `rise` for a unit above its `home`, and `fall` for a unit below. The variable of a column
    rests at home or at a limit; that of a row is between `floor` and `roof`, where its cost has one `slope`.
    """

    entry: np.ndarray
    column_variable: np.ndarray
    price: np.ndarray
    ratio: np.ndarray
    row_variable: np.ndarray
    floor: np.ndarray
    roof: np.ndarray
    slope: np.ndarray
    value: np.ndarray
    home: np.ndarray
    low: np.ndarray
    high: np.ndarray
    rise: np.ndarray
    fall: np.ndarray
    effect: np.ndarray
    weight: np.ndarray


def new_tableau(factors: Factors, most_lost: int) -> Tableau:
    levers = len(factors.lever_low)
    value, home, low, high, rise, fall, effect = np.zeros((7, levers + MOST_ROWS))
    low[:levers], high[:levers] = factors.lever_low, factors.lever_high
    price, ratio = np.zeros((2, levers))
    floor, roof, slope = np.zeros((3, MOST_ROWS))
    by_column = np.zeros(levers, dtype=np.int64), price, ratio
    by_row = np.zeros(MOST_ROWS, dtype=np.int64), floor, roof, slope
    by_variable = value, home, low, high, rise, fall, effect
    return Tableau(np.zeros((MOST_ROWS, levers)), *by_column, *by_row, *by_variable, np.zeros(most_lost))


@inner
def repair(
    lever: np.ndarray,
    reading: np.ndarray,
    factors: Factors,
    outages: Outages,
    count: int,
    tableau: Tableau,
    margin: float,
) -> int:
    """Change the levers and their readings, and return the steps that it took; minus that, if it failed.

    A line that goes wrong is brought back by a `margin`, as a share of its capacity.
    """
    levers, steps = len(lever), 1
    for column in range(levers):
        tableau.column_variable[column], tableau.price[column] = column, 0.0
    copy(tableau.home[:levers], lever)
    copy(tableau.value[:levers], lever)
    for row in range(MOST_ROWS):
        gauge = _worst_gauge(reading, outages)
        if gauge < 0:
            break
        _take_in(gauge, row, reading[gauge], factors, outages, count, tableau, margin)
        while True:
            wrong = _worst_row(tableau, row + 1)
            if wrong < 0:
                break
            steps += 1
            if steps > 8 * MOST_ROWS or not _mend(wrong, row + 1, tableau):
                return -steps
        for moved in range(levers):
            setting = min(max(tableau.value[moved], tableau.low[moved]), tableau.high[moved])
            if setting != lever[moved]:
                add_multiple(reading, setting - lever[moved], factors.by_lever[moved])
                lever[moved] = setting
        reroute(reading, outages, 0, count)
        if not count_faults(reading, outages):
            return steps
    return -steps


@inner
def _worst_gauge(reading: np.ndarray, outages: Outages) -> int:
    worst, most = -1, TOLERANCE
    for gauge in range(len(reading)):
        excess = max(reading[gauge] - outages.high[gauge], outages.low[gauge] - reading[gauge])
        if excess > most:
            worst, most = gauge, excess
    return worst


@inner
def _take_in(
    gauge: int,
    row: int,
    value: float,
    factors: Factors,
    outages: Outages,
    count: int,
    tableau: Tableau,
    margin: float,
) -> None:
    """Add a gauge as a row, in terms of the columns' variables."""
    levers = len(tableau.price)
    effect, weight, entry = tableau.effect, tableau.weight, tableau.entry[row]
    copy(effect[:levers], factors.by_gauge[gauge])
    for lost in range(count - 1, -1, -1):
        weight[lost] = 0.0
        if outages.stiffness[lost] != 0:
            weight[lost] = -outages.spread[lost, gauge]
            for later in range(lost + 1, count):
                weight[lost] -= weight[later] * outages.spread[lost, outages.gauge[later]]
            if abs(weight[lost]) > 1e-13:
                add_multiple(effect[:levers], weight[lost], factors.by_gauge[outages.gauge[lost]])
    for column in range(levers):
        entry[column] = effect[tableau.column_variable[column]]
    for other in range(row):
        if tableau.row_variable[other] < levers:
            add_multiple(entry, effect[tableau.row_variable[other]], tableau.entry[other])
    variable, share = levers + row, 1 - margin if gauge < len(outages.low) - 1 else 1.0
    tableau.row_variable[row], tableau.value[variable], tableau.slope[row] = variable, value, 0.0
    tableau.floor[row] = tableau.low[variable] = tableau.home[variable] = share * outages.low[gauge]
    tableau.roof[row] = tableau.high[variable] = share * outages.high[gauge]


@inner
def _worst_row(tableau: Tableau, rows: int) -> int:
    worst, most = -1, TOLERANCE / 10
    for row in range(rows):
        value = tableau.value[tableau.row_variable[row]]
        excess = max(value - tableau.roof[row], tableau.floor[row] - value)
        if excess > most:
            worst, most = row, excess
    return worst


@inner
def _mend(row: int, rows: int, tableau: Tableau) -> bool:
    """Bring a row's variable to its range, by the columns that do so most cheaply. Says whether any can."""
    variable, entry, ratio = tableau.row_variable[row], tableau.entry[row], tableau.ratio
    sign = 1.0 if tableau.value[variable] < tableau.floor[row] else -1.0
    goal = tableau.floor[row] if sign > 0 else tableau.roof[row]
    for column in range(len(ratio)):
        ratio[column] = _ratio(column, sign * entry[column], tableau)
    while True:
        column, least = -1, math.inf
        for other in range(len(ratio)):
            if ratio[other] < least:
                column, least = other, ratio[other]
        if column < 0:
            return False
        mover = tableau.column_variable[column]
        start, needed = tableau.value[mover], (goal - tableau.value[variable]) / entry[column]
        end, slope = _stretch(mover, sign * entry[column] > 0, tableau)
        is_enough = abs(needed) <= abs(end - start) + 1e-12
        move = needed if is_enough else end - start
        for other in range(rows):
            tableau.value[tableau.row_variable[other]] += move * tableau.entry[other, column]
        tableau.value[mover] = start + needed if is_enough else end
        if is_enough:
            tableau.value[variable] = goal
            _exchange(row, column, rows, slope, tableau)
            tableau.floor[row], tableau.roof[row] = min(start, end), max(start, end)
            return True
        ratio[column] = _ratio(column, sign * entry[column], tableau)


@inner
def _stretch(variable: int, is_upward: bool, tableau: Tableau) -> tuple[float, float]:
    """Where a variable's cost next changes its slope, and that slope."""
    value, home = tableau.value[variable], tableau.home[variable]
    if is_upward:
        return (
            (home, -tableau.fall[variable])
            if value < home
            else (tableau.high[variable], tableau.rise[variable])
        )
    return (
        (home, tableau.rise[variable]) if value > home else (tableau.low[variable], -tableau.fall[variable])
    )


@inner
def _ratio(column: int, pull: float, tableau: Tableau) -> float:
    """What a unit of help from a column costs."""
    if abs(pull) < _LEAST_PIVOT:
        return math.inf
    variable = tableau.column_variable[column]
    end, slope = _stretch(variable, pull > 0, tableau)
    return math.inf if end == tableau.value[variable] else (tableau.price[column] + slope) / pull


@inner
def _exchange(row: int, column: int, rows: int, slope: float, tableau: Tableau) -> None:
    """Swap the variables of a row and a column."""
    entry = tableau.entry[row]
    inverse = 1 / entry[column]
    for other in range(len(entry)):
        entry[other] *= -inverse
    entry[column] = inverse
    for other in range(rows):
        factor = tableau.entry[other, column]
        if other != row and factor != 0:
            tableau.entry[other, column] = 0.0
            add_multiple(tableau.entry[other], factor, entry)
    cost = tableau.price[column] + slope
    tableau.price[column] = -tableau.slope[row]
    add_multiple(tableau.price, cost, entry)
    mover = tableau.column_variable[column]
    tableau.column_variable[column], tableau.row_variable[row] = tableau.row_variable[row], mover
    tableau.slope[row] = slope
