"""Boxes of the design variables that coefficients depend on, and where to split them."""

import math
from collections.abc import Iterable, Sequence

from nlh2.algebra.expression import Box, Point, Scalar, Variable, interval, names_in, pieces_of
from nlh2.algebra.matrices import Matrices
from nlh2.solvers.design.cuts import Cut, Ranges


class Branching:
    def __init__(self, matrices: Matrices) -> None:
        self.matrices, self.coefficients = matrices, matrices.coefficients
        names = {name for node in self.coefficients.values() for name in names_in(node)}
        self.drivers = [v for v in matrices.variables if v.name in names and v.low < v.high]
        self.jumps = _jumps(self.coefficients.values())
        self._ranges: dict[object, Ranges] = {}

    def roots(self, guide: Point) -> list[Box]:
        """Boxes that cover every design, with no jump of a coefficient in a continuous decision.

        A count is cut on both sides of the guide's, since SCIP is slow over a wide range of it.
        """
        boxes: list[Box] = [{}]
        for name, place in self.jumps:
            variable = self.matrices.problem.variables[name]
            if not variable.size:
                boxes = [half for box in boxes for half in _halves(variable, box, place)]
        for variable in self.drivers:
            if variable.integer and guide[variable.name] >= 4:
                for share in (0.8, 1.2):
                    place = math.floor(share * guide[variable.name])
                    boxes = [half for box in boxes for half in _halves(variable, box, place)]
        return boxes

    def ranges(self, box: Box) -> Ranges:
        key = tuple(box.items())
        if key not in self._ranges:
            self._ranges[key] = {k: interval(node, box) for k, node in self.coefficients.items()}
        return self._ranges[key]

    def cut_estimate(self, cuts: Sequence[Cut], point: Point, box: Box | None = None) -> float:
        """What the cuts say a design costs at least: as they are, or as they hold in a box."""
        design, thetas = self.matrices.design_vector(point), self.matrices.thetas(point)
        running = -math.inf
        if box is None:
            running = max((float(cut.at(thetas) @ design) for cut in cuts), default=running)
        else:
            ranges = self.ranges(box)
            shares = {k: (thetas[k] - lo) / (hi - lo) for k, (lo, hi) in ranges.items() if lo < hi}
            for plane in (cut.within(ranges) for cut in cuts):
                rises = (rise * shares[key] * design[i] for (i, key), rise in plane.rises.items())
                running = max(running, float(plane.slopes @ design + sum(rises)))
        return self.matrices.problem.design_cost(point) + float(running)

    def across_a_jump(self, point: Point, box: Box) -> list[Box]:
        """Split where `point` lies just past a jump in a cost, which SCIP's binary let it skip."""
        problem = self.matrices.problem
        places = _jumps(problem.design_costs.values())
        places += [(v.name, 0.0) for v in problem.variables.values() if v.smallest]
        for name, place in places:
            variable = problem.variables[name]
            halves = _halves(variable, box, place)
            leak = 1e-5 * interval(variable, box)[1]
            if len(halves) == 2 and 0 < abs(point[name] - place) < leak:
                return halves
        return []

    def bisect(self, point: Point, box: Box) -> list[Box]:
        """Halve the widest range near `point`, for a box that SCIP could not finish."""

        def near(variable: Variable) -> tuple[float, float]:
            low, high = interval(variable, box)
            return low, min(
                high, 4 * max(point[variable.name], low, variable.scale * variable.size)
            )

        def width(variable: Variable) -> float:
            low, high = near(variable)
            if variable.size:
                return 0.2 * (high - low) / max(high, variable.scale)
            return (high - low) / (high or 1.0)

        variable = max(self.drivers, key=width, default=None)
        if variable is None or width(variable) < 0.01:
            return []
        middle = sum(near(variable)) / 2
        return _halves(variable, box, math.floor(middle) if variable.integer else middle)

    def split(self, cuts: Sequence[Cut], point: Point, box: Box) -> list[Box]:
        """Halve the variable whose range hides the most cost at `point`."""

        def gain(variable: Variable) -> float:
            """What it hides alone, plus what it adds to the others. Either can be zero."""
            held = {v.name: (point[v.name],) * 2 for v in self.drivers}
            own = {variable.name: held.pop(variable.name)}
            without, alone = (self.cut_estimate(cuts, point, {**box, **h}) for h in (own, held))
            return without - alone

        open_ = [v for v in self.drivers if len(set(interval(v, box))) > 1]
        if not open_:
            return []
        variable = max(open_, key=gain)
        (low, high), at = interval(variable, box), point[variable.name]
        jumps = [
            place for name, place in self.jumps if name == variable.name and low <= place < high
        ]
        near = max(at, 0.01 * variable.scale, 2.0 * variable.integer)
        middle = jumps[0] if jumps else (max(low, min(at, near / 2)) + min(high, 2 * near)) / 2
        place = min(math.floor(middle), high - 1) if variable.integer else middle
        halves = _halves(variable, box, place)
        return halves if len(halves) == 2 else []


def _jumps(nodes: Iterable[Scalar]) -> list[tuple[str, float]]:
    return sorted({(v.name, place) for v, node in pieces_of(nodes) for place in node.jumps()})


def _halves(variable: Variable, box: Box, middle: float) -> list[Box]:
    low, high = interval(variable, box)
    if not low <= middle < high:
        return [box]
    after = middle + 1 if variable.integer else math.nextafter(middle, math.inf)
    if variable.is_discrete and middle < variable.smallest:
        after = min(variable.smallest, high)
    return [{**box, variable.name: (low, middle)}, {**box, variable.name: (after, high)}]
