"""The design problem with cuts in place of the operation, solved globally by SCIP."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from nlh2.algebra.expression import Box, Point, interval, pieces_of
from nlh2.algebra.matrices import Matrices
from nlh2.physics.operations import Expr
from nlh2.solvers.design.cuts import Cut
from nlh2.solvers.design.global_design import GlobalDesign

BEYOND = 1e-6
"""How far past a jump a size must lie to be on the piece after it, whatever is rounded."""
_SETTINGS = {
    # These problems are small and many, so cheap nodes pay better than strong ones.
    "branching/pscost/priority": 100_000,
    "constraints/nonlinear/branching/external": True,
    "constraints/nonlinear/branching/aux": 0,
    "conflict/enable": False,
    "propagating/obbt/createbilinineqs": False,
    "presolving/maxrestarts": 0,
    "separating/maxroundsroot": 5,
    "misc/usesymmetry": 0,
    # Products of a coefficient and a size are bounded only as well as the size is.
    "propagating/obbt/freq": 5,
    "misc/catchctrlc": False,
    # Tightening it asks SoPlex for what it cannot do, and SoPlex says so on standard error.
    "constraints/nonlinear/tightenlpfeastol": False,
}


@dataclass(frozen=True)
class Proposal:
    """No design in the box costs less than `bound`. The cuts put the cost low at `point`."""

    bound: float
    point: Point | None
    is_unfinished: bool = False
    """Whether SCIP ran out of nodes."""


class Master:
    """Minimises, within a box, the design's cost plus the highest of the cuts."""

    def __init__(self, matrices: Matrices, box: Box, cuts: Sequence[Cut], start: Point) -> None:
        import pyscipopt

        self._matrices, self._box = matrices, box
        self._scale = matrices.problem.cost_scale
        self._scip = scip = pyscipopt.Model()
        scip.hideOutput()

        def new_variable(name: str, low: float, high: float, start: float, integer: bool) -> Expr:
            ends = (None if np.isinf(end) else end for end in (low, high))
            return scip.addVar(name, "I" if integer else "C", *ends)

        def require(name: str, relation: Expr) -> None:
            scip.addCons(relation, name)

        self._design = GlobalDesign(matrices.problem, start, new_variable, require, box)
        self._sizes = [*self._design.scaled.values(), 1.0]
        scip.setObjective(self._design.cost + self._running_cost(cuts))

    def _running_cost(self, cuts: Sequence[Cut]) -> Expr:
        import pyscipopt

        scip, sizes = self._scip, self._sizes
        coefficients = self._matrices.coefficients
        ranges = {key: interval(each, self._box) for key, each in coefficients.items()}

        @cache
        def share(key: str, sign: int) -> Expr:
            """At least how far up its range a coefficient lies, or with a sign of -1 at most."""
            (low, high), variable = ranges[key], scip.addVar(f"share of {key}", ub=1.0)
            theta = self._design(coefficients[key])
            scip.addCons(sign * (variable - (theta - low) * (1 / (high - low))) >= 0)
            return variable

        @cache
        def weighted(owner: int, key: str, sign: int) -> Expr:
            variable = scip.addVar(f"{key} on {owner}")
            scip.addCons(sign * (variable - share(key, sign) * sizes[owner]) >= 0)
            return variable

        running = scip.addVar("running cost", lb=None)
        for plane in (cut.within(ranges) for cut in cuts):
            slopes = (plane.slopes / self._scale).tolist()
            terms = [slope * size for slope, size in zip(slopes, sizes, strict=True)]
            for pair, rise in plane.rises.items():
                terms.append(float(rise / self._scale) * weighted(*pair, 1 if rise > 0 else -1))
            scip.addCons(running >= pyscipopt.quicksum(terms))
        return running

    def propose(
        self,
        window: tuple[float, float],
        precision: float,
        nodes: int,
        pick: Callable[[Point], Point | None],
    ) -> Proposal:
        """It stops at any design below the `window`, and proves no more than the window's top.

        `pick` is shown points of SCIP's relaxations, and may make such a design of one.
        """
        import pyscipopt

        scip, scale, (promising, enough) = self._scip, self._scale, window
        if not self._design.possible:
            return Proposal(enough, None)
        scip.setObjlimit(enough / scale)
        scip.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF)
        scip.setParams(_SETTINGS | {"limits/absgap": precision / scale, "limits/nodes": nodes})
        scip.setParam("limits/primal", promising / scale)
        picked = self._watch(enough / scale, pick)
        try:
            scip.optimizeNogil()
        except Exception:  # PySCIPOpt raises this bare class when an LP fails; nothing is proven
            return Proposal(-np.inf, None)
        else:
            proven = scip.getDualbound()
            bound = -np.inf if scip.isInfinity(-proven) else min(proven * scale, enough)
            if not picked and scip.getNSols() and bound < enough:
                picked.append(self._point(scip.getBestSol()))
            return Proposal(bound, picked[0] if picked else None, scip.getStatus() == "nodelimit")
        finally:
            scip.freeProb()  # the watcher and the model hold each other, so they would linger

    def _watch(self, below: float, pick: Callable[[Point], Point | None]) -> list[Point]:
        """SCIP itself accepts a design only deep in its tree, where every curve is met closely."""
        import pyscipopt

        scip, point_of, picked = self._scip, self._point, []

        class Watcher(pyscipopt.Heur):  # type: ignore[misc]
            def heurexec(self, timing: Any, infeasible: bool) -> dict[str, Any]:
                nodes = scip.getNNodes()
                if (
                    nodes % max(nodes // 32, 1) == 0
                    and scip.getLPSolstat() == pyscipopt.SCIP_LPSOLSTAT.OPTIMAL
                    and scip.getLPObjVal() < below
                    and (point := pick(point_of(None)))
                ):
                    picked.append(point)
                    scip.interruptSolve()
                return {"result": pyscipopt.SCIP_RESULT.DIDNOTFIND}

        after_each_node = pyscipopt.SCIP_HEURTIMING.AFTERLPNODE
        scip.includeHeur(Watcher(), "watcher", "", "w", timingmask=after_each_node)
        return picked

    def _point(self, solution: Any) -> Point:
        """The design of a solution, or with None of the present relaxation."""
        read = self._scip.getSolVal
        values = np.array([x if isinstance(x, float) else read(solution, x) for x in self._sizes])
        point = self._matrices.point(np.where(values < 1e-6, 0.0, values))
        for name, variable in self._matrices.problem.variables.items():
            low, high = interval(variable, self._box)
            point[name] = min(max(point[name], low), high)
        return self._on_the_cheaper_side(point)

    def _on_the_cheaper_side(self, point: Point) -> Point:
        """SCIP can leave a size a rounding error beyond a jump in its cost from where it priced
        it."""
        problem = self._matrices.problem
        for variable, node in pieces_of(problem.design_costs.values()):
            low, high = interval(variable, self._box)
            for place in node.jumps() if variable.size else ():
                if place and abs(point[variable.name] - place) < 1e-5 * variable.scale:
                    sides = [x for x in (place, place * (1 + BEYOND)) if low <= x <= high]
                    points = [point | {variable.name: side} for side in sides]
                    point = min(points, key=problem.design_cost, default=point)
        return point
