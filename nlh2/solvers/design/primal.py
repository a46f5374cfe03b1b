"""From a relaxed solution to a design that the exact hourly model accepts."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from nlh2.algebra.expression import Point
from nlh2.algebra.matrices import Matrices
from nlh2.algebra.solution import Mask, Pattern, Solution
from nlh2.algebra.tidying import tidy
from nlh2.algebra.units import Commitment
from nlh2.solvers.backends.ipopt import Run, with_casadi
from nlh2.solvers.backends.nonlinear import NonlinearProgram
from nlh2.solvers.design import patterns
from nlh2.solvers.design.descent import Probe
from nlh2.solvers.design.formulation import Formulation, Shortfall
from nlh2.solvers.design.pricing import curved_sizes
from nlh2.solvers.design.restriction import Draft, Restriction

LocalSolver = Callable[[NonlinearProgram, float], Run]
NOISE = 2e-3
"""A size below this share of its scale in a roughly solved relaxation is not built."""
MARGINS = (5e-4, 3e-5, 1e-3)
"""What the margin on a held size may cost: after a relaxation, and after each hourly program."""


def committed_as(model: Formulation, start: Solution) -> Matrices:
    """The exact form with every discrete choice of the hours as it is in a solution."""
    stated, closed = model.problem, dict[str, Mask]()
    loads = {name: unit.load(start) for name, unit in stated.units.items()}
    for pair in stated.exclusives:
        if stated.waste_can_pay and not pair.is_harmless:
            gives = start.flows[pair.outflow.name] > 0
            closed |= {pair.inflow.name: gives, pair.outflow.name: ~gives}
    return model.committed("exact", Commitment(start.pattern, loads, closed=closed))


class Primal:
    """Fixes the on/off pattern, solves the linear program with chords, and can let IPOPT finish."""

    def __init__(self, model: Formulation, solver: LocalSolver = with_casadi) -> None:
        self.model, self.monitor, self.solver = model, model.monitor, solver
        self.best: Solution | None = None
        self.closest: Draft | None = None
        """The last hourly program that could not meet its rows."""
        self._unpolished: Solution | None = None

    @property
    def cost(self) -> float:
        return self.best.cost if self.best else math.inf

    def realise(self, probe: Probe, *, polish: bool = False) -> None:
        """Try the patterns in turn until one gives a design."""
        for start, accepted in self.drafts(probe):
            if (accepted and not polish) or self.polish(start) or accepted:
                return

    def start_of(
        self, probe: Probe, threshold: float | None = patterns.THRESHOLD
    ) -> tuple[Point, list[Pattern]]:
        """A probe's design without the crumbs of an interior point, and patterns to try for it."""
        stated, point = self.model.problem, dict(probe.solution.point)
        for name in curved_sizes(stated):
            size = stated.variables[name]
            point[name] = point[name] if point[name] > NOISE * size.scale else size.low
        relaxed = replace(probe.solution, point=point)
        return point, patterns.rounded(stated, probe.matrices.problem, relaxed, threshold)

    def drafts(self, probe: Probe) -> Iterator[tuple[Solution, bool]]:
        """For each pattern that works, a start for IPOPT, and whether that is a design already."""
        point, options = self.start_of(probe)
        for pattern in options:
            self.monitor.stage("hourly design")
            if found := self.complete(Restriction(self.model, pattern), point, probe.worth):
                yield found

    def complete(
        self, restriction: Restriction, point: Point, worth: Mapping[str, float], first: int = 0
    ) -> tuple[Solution, bool] | None:
        """A design for one pattern near `point`. If the pattern needs other sizes, it gets them."""
        start = None
        for budget in MARGINS[first:]:
            draft = restriction.held(point, budget)
            if draft.is_feasible:
                exact = restriction.made_exact(draft.solution)
                return (exact, True) if exact and self.accept(exact) else (draft.solution, False)
            if budget == MARGINS[-1]:
                break
            draft = restriction.sized(point, worth, build=True)
            if not draft.is_feasible:
                self.closest = draft
                break
            start, point, worth = draft.solution, draft.solution.point, draft.worth
        return (start, False) if start else None

    def polish(self, start: Solution) -> bool:
        """IPOPT on the exact curves, with every discrete choice as in `start`."""
        stated = self.model.problem
        if self._unpolished and self._unpolished.flows is start.flows:
            self._unpolished = None
        if any(unit.opaque_curves for unit in stated.units.values()):
            return False
        self.monitor.stage("exact hourly model (IPOPT)")
        start = tidy(stated, start)
        matrices = committed_as(self.model, start)
        run = self.solver(NonlinearProgram(matrices, start), self.monitor.seconds_left())
        return self._accept_or_repair(run(), polished=True)

    def adopt(self, found: Solution) -> None:
        """Make a design of a global solver's solution, which meets the rows only loosely."""
        if not self._accept_or_repair(found):
            self.polish(found)

    def _accept_or_repair(self, found: Solution, *, polished: bool = False) -> bool:
        if self.accept(found, polished=polished):
            return True
        is_worth_it = found.cost < self.cost and self.model.problem.allows(found.point, {})
        exact = Restriction(self.model, found.pattern).made_exact(found) if is_worth_it else None
        return bool(exact and self.accept(exact, polished=polished))

    def shortfall(self) -> Shortfall:
        """What the last pattern that was tried could not do."""
        missing = {}
        if draft := self.closest:
            stated = self.model.problem
            found = tidy(stated, draft.solution)
            for row in stated.rows:
                if row.periods is None and (missed := stated.misses(found)[row.name] > 1e-5).any():
                    missing[row.name] = -stated.evaluate(row.body, found) * missed
        return Shortfall(missing, [], [], [], is_least=False)

    def polish_best(self) -> bool:
        """Returns whether IPOPT had yet to see the best design."""
        start, self._unpolished = self._unpolished, None
        if start:
            self.polish(start)
        return start is not None

    def accept(self, solution: Solution, *, polished: bool = False) -> bool:
        stated = self.model.problem
        solution = tidy(stated, replace(solution, point=stated.completed(solution.point)))
        cost = self.model.accept(solution)
        if cost is None:
            return False
        self.model.audited.append(Solution(solution.point, {}, cost))
        if cost < self.cost:
            self.best = replace(solution, cost=cost)
            self._unpolished = None if polished else self.best
        return True
