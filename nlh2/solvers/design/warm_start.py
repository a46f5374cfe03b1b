"""HiGHS on the linear relaxation over a few long steps: magnitudes, first sizes, a first bound."""

from collections.abc import Callable

import numpy as np

from nlh2.algebra.expression import Point
from nlh2.algebra.problem import CAP, Problem
from nlh2.algebra.solution import Solution
from nlh2.algebra.switches import earns
from nlh2.errors import SolverError
from nlh2.solvers.backends.linear import by_simplex, solve_linear
from nlh2.solvers.backends.programs import LinearAnswer, SiteProgram
from nlh2.solvers.design.descent import Descent
from nlh2.solvers.design.operation import PENALTY, Operated
from nlh2.solvers.design.relaxation import CELLS, Relaxation, relax

WARM_START_STEPS = 100
ROUGH_CELLS = 50
"""Enough for the lines below the scale curves, where a finer first bound follows."""
HIGHS_STEPS = 730
"""The most steps of `--solver highs`. Simplex is slow on long storage chains."""
FAR_LARGER = 50.0
"""A size or flow this many times its magnitude gets a new one."""
ROUNDS = 10


def warm_start(descent: Descent) -> tuple[Point, float]:
    model = descent.model
    model.monitor.stage("warm start (HiGHS)")
    hours, cells = descent.steps.hours(WARM_START_STEPS), ROUGH_CELLS
    if descent.is_short:
        hours, cells = descent.steps.hours(HIGHS_STEPS), CELLS
    for attempt in range(ROUNDS):
        problem = model.problem
        relaxation, operated = _solved(descent, model.relaxed(hours), by_simplex, cells)
        point = operated.solution.point
        for options in problem.choices.values():
            chosen = max(options, key=lambda option: point[option.name])
            point = point | {option.name: float(option is chosen) for option in options}
        whole = {k: round(point[k]) for k, v in problem.variables.items() if v.integer}
        point = problem.completed(point | whole)
        bound = relaxation.bound(operated)
        costs = relaxation.operation.matrices.problem.costs(
            Solution(point, operated.solution.flows, 0.0)
        )
        ratio = sum(map(abs, costs.values())) / problem.cost_scale
        larger = _far_larger(problem, operated.solution, FAR_LARGER) if attempt < ROUNDS - 2 else {}
        if not operated.is_feasible:
            ratio = max(ratio, 30.0)
        elif 0.5 < ratio < 2 and not larger:
            break
        model.rescale(problem.cost_scale * (max(ratio, 1e-4) if ratio else 1.0), larger)
        if operated.is_feasible and not larger and (0.05 < ratio < 20 or not ratio):
            break
    if relaxation.operation.matrices.problem.is_guide and earns(problem):
        # Merged steps can hide a trade that is far larger than the demand.
        descent.has_hourly_bound = True
        for _ in range(ROUNDS):
            relaxation, operated = linear_relaxation(descent, by_highs=False)
            bound = relaxation.bound(operated)
            if not (larger := _far_larger(model.problem, operated.solution, 0.9 * CAP)):
                break
            costs = relaxation.costs(operated)
            model.rescale(max(model.problem.cost_scale, sum(map(abs, costs.values()))), larger)
    return point, bound


def first_bound(descent: Descent) -> float:
    """The bound of `--solver highs`, on hourly steps if merged ones would prove nothing."""
    relaxation, operated = linear_relaxation(descent, by_highs=False)
    return relaxation.bound(operated)


def linear_relaxation(descent: Descent, *, by_highs: bool) -> tuple[Relaxation, Operated]:
    model = descent.model
    problem = model.relaxed(descent.steps.hours(HIGHS_STEPS))
    if problem.is_guide:
        problem = model.form("relaxed")
    is_quick = by_highs and problem.steps <= HIGHS_STEPS
    return _solved(descent, problem, by_simplex if is_quick else solve_linear)


def _solved(
    descent: Descent,
    problem: Problem,
    solver: Callable[[SiteProgram], LinearAnswer],
    cells: int = CELLS,
) -> tuple[Relaxation, Operated]:
    relaxation = relax(problem, 30 * PENALTY, cells)
    operated = relaxation.operation.solve(solver)
    if not operated.solved:
        operated = relaxation.operation.solve()
    if not operated.is_feasible:
        descent.check_feasible()
    if not operated.solved:
        raise SolverError("No solver could solve the linear relaxation of this case.")
    return relaxation, operated


def _far_larger(problem: Problem, found: Solution, factor: float) -> dict[str, float]:
    """New magnitudes for the sizes and flows that exceed their own by this factor."""
    seen = {k: (found.point[k], v.scale) for k, v in problem.variables.items() if v.size}
    flows = dict(found.flows)
    for pair in problem.exclusives:
        gain = flows[pair.inflow.name] * pair.ratio - flows[pair.outflow.name]
        flows[pair.inflow.name], flows[pair.outflow.name] = gain / pair.ratio, -gain
    seen |= {
        f"flow {name}": (float(np.max(flows[name])), flow.scale)
        for name, flow in problem.flows.items()
        if flow.size or flow.capped
    }
    return {name: value / 3 for name, (value, scale) in seen.items() if value > factor * scale}
