"""The smallest and largest size of each component among designs that cost little more.

Each end is found on merged hours with that size held and all others free, and then made an audited
hourly design. So every range is reached by real designs, and the true range is at least as wide.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from nlh2.algebra.expression import Point, Variable
from nlh2.plant.formulation import Assembled
from nlh2.results.answer import Answer
from nlh2.solvers.backends.ipopt import with_casadi
from nlh2.solvers.design.descent import MEAN_HOURS, Descent, Probe
from nlh2.solvers.design.features import steps_for
from nlh2.solvers.design.primal import Primal

ATTEMPTS = 4
AIM = 0.95
"""The share of the allowed extra cost that an end aims at, since merged hours are inexact."""


def explore(plant: Assembled, share: float) -> None:
    """Add the table `near_optimal` to the plant's best answer, an end at a time."""
    explorer = _Explorer(plant, share)
    found, ends = [explorer.best], []
    cost = "cost_per_kg" if plant.yearly_kg else "annual_cost"
    for size in plant.main_sizes():
        if size.low < size.high:
            for limit, pick in ((size.low, min), (size.high, max)):
                found += explorer.towards(size, limit)
                ends.append((size.name, pick))
                rows = [_row(key, pick, found, cost) for key, pick in ends]
                plant.amend(tables={"near_optimal": pd.DataFrame(rows)})


def _row(key: str, pick: Callable[..., Answer], found: list[Answer], cost: str) -> dict[str, Any]:
    cheapest_first = sorted(found, key=lambda each: each.cost_per_kg)
    answer = pick(cheapest_first, key=lambda each: each.design[key])
    end = "smallest" if pick is min else "largest"
    row = {"size": key, "end": end, "value": answer.design[key], cost: answer.cost_per_kg}
    return row | {name: size for name, size in answer.design.items() if not isinstance(size, str)}


class _Explorer:
    def __init__(self, plant: Assembled, share: float) -> None:
        assert plant.best and plant.best_solution
        self.plant, (self.best, self.cost) = plant, plant.best
        self.extra, self.point = share * plant.gap_scale, plant.best_solution.point
        self.steps = steps_for(plant.form("relaxed"), self.point)
        self.coarse = min(self._near({}, MEAN_HOURS[0])[1].estimate, self.cost)

    def towards(self, size: Variable, limit: float) -> list[Answer]:
        """An audited design within the budget, with `size` as near to `limit` as can be found."""
        start, aim = self.point[size.name], AIM * self.extra
        excess: dict[float, float] = {start: 0.0}

        def miss(value: float) -> float:
            if value not in excess:
                excess[value] = (
                    self._near({size.name: value}, MEAN_HOURS[0])[1].estimate - self.coarse
                )
            # Unmet demand makes the cost steep; flattening it keeps the secants useful.
            return float(np.arcsinh(min(excess[value] / aim, 1e3)) - np.arcsinh(1.0))

        for _ in range(ATTEMPTS if start != limit else 0):
            inner, outer = start, min(limit, 2 * max(start, size.scale))
            while miss(outer) < 0 and outer != limit:
                inner, outer = outer, min(limit, 3 * outer)
            value = outer
            if miss(outer) > 0:
                from scipy.optimize import brentq  # slow to load, and most solves need none

                tolerance = 2e-3 * max(start, 0.1 * size.scale)
                value = brentq(
                    miss, inner, outer, xtol=tolerance, rtol=5e-3, maxiter=12, disp=False
                )
            value = min(size.neighbours(value), key=lambda each: abs(each - start))
            answer, cost = self._design(size.name, value)
            if answer and cost <= self.cost + self.extra:
                return [answer]
            aim = min(aim, max(excess.get(value, aim), 0.1 * aim))
            aim *= max(AIM * self.extra / (cost - self.cost), 0.5)
        return []

    def _near(self, held: Point, mean_hours: int) -> tuple[Assembled, Probe]:
        plant = self.plant.variant(
            self.plant.monitor.aside(f"near-optimal {next(iter(held), 'designs')}"), held
        )
        plant.problem = plant.write(self.plant.problem.scales)
        start = plant.problem.completed(self.point | held)
        return plant, Descent(plant, self.steps).near(start, mean_hours)

    def _design(self, key: str, value: float) -> tuple[Answer | None, float]:
        plant, probe = self._near({key: value}, MEAN_HOURS[1])
        primal = Primal(plant, partial(with_casadi, iterations=50))
        for draft, accepted in primal.drafts(probe):
            if accepted or primal.polish(draft):
                break
        return plant.best or (None, math.inf)
