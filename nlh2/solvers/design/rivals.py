"""Methods that the benchmark sets against a model's own. Each returns why it stopped."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from nlh2.algebra.matrices import Matrices
from nlh2.algebra.scaling import typical_point
from nlh2.algebra.solution import Solution
from nlh2.runtime.monitor import Infeasible, Monitor
from nlh2.runtime.stopping import StopReason
from nlh2.solvers.backends.ipopt import with_casadi
from nlh2.solvers.backends.nonlinear import NonlinearProgram
from nlh2.solvers.backends.pyomo_solvers import Outcome
from nlh2.solvers.design import patterns
from nlh2.solvers.design.descent import Descent
from nlh2.solvers.design.formulation import Formulation
from nlh2.solvers.design.primal import Primal
from nlh2.solvers.design.pyomo_model import WholeProblem

PyomoSolver = Callable[[Any, float, float], Outcome]
"""Takes a Pyomo model, a gap and a time limit."""
COLD_ITERATIONS = 3000
"""IPOPT's own default."""
UNBUILT = 1e-3
"""An interior point leaves less than this share of a size's scale where nothing is built."""


def ipopt_cold(model: Formulation) -> str:
    """IPOPT with no linear program: from typical sizes with on/off fractional, then rounded."""
    monitor, stated = model.monitor, model.problem
    monitor.stage("fractional on/off (IPOPT)")
    point = stated.completed(typical_point(stated))
    loads = {
        name: np.full(stated.steps, u.rate * point[u.size.name] * (u.min_load + u.max_load) / 2)
        for name, u in stated.units.items()
    }
    idle = {name: np.zeros(stated.steps) for name in stated.flows}
    program = NonlinearProgram(
        Matrices(model.form("exact")), Solution(point, idle | loads, math.inf)
    )
    found = with_casadi(program, monitor.seconds_left(), warm=False, iterations=COLD_ITERATIONS)()
    point = found.point | {
        name: v.low
        for name, v in stated.variables.items()
        if v.size and found.point[name] < UNBUILT * v.scale
    }
    found, primal = replace(found, point=stated.completed(point)), Primal(model)
    for pattern in patterns.rounded(stated, stated, found, None):
        if primal.polish(replace(found, pattern=pattern)):
            return StopReason.LOCAL_OPTIMUM
    monitor.check_time()
    return StopReason.NO_DESIGN_FOUND


def ipopt_without_highs(model: Formulation) -> str:
    """The `ipopt` method with typical sizes in place of those that HiGHS finds."""
    primal, start = Primal(model), model.problem.completed(typical_point(model.problem))
    primal.realise(Descent(model).descend(start), polish=True)
    return StopReason.LOCAL_OPTIMUM if primal.best else StopReason.NO_DESIGN_FOUND


def whole_cold(model: Formulation, solver: PyomoSolver, gap: float) -> str:
    """A solver on the whole problem, with no start. What fails the audit is repaired."""
    model.monitor.stage("whole problem")
    whole, primal = WholeProblem(Matrices(model.form("exact"))), Primal(model)
    outcome = run_within(solver, whole.model, gap, model.monitor)
    model.prove(outcome.bound * model.problem.cost_scale)
    if outcome.found:
        primal.adopt(whole.solution())
    return stop_reason(outcome, primal.best is not None)


def run_within(solver: PyomoSolver, model: Any, gap: float, monitor: Monitor) -> Outcome:
    """The solver gets a little less than the time left, so that its answer arrives in time."""
    monitor.check_time()
    outcome = solver(model, 0.99 * gap, 0.9 * monitor.seconds_left())
    if outcome.status == "infeasible":
        raise Infeasible("The solver calls the problem infeasible.")
    return outcome


def stop_reason(outcome: Outcome, solved: bool) -> str:
    if outcome.status == "timelimit":
        return StopReason.TIME_LIMIT
    return StopReason.SOLVER_FINISHED if solved else StopReason.NO_DESIGN_FOUND
