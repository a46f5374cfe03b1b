"""The `auto` method: raise a global lower bound and improve the design until they meet."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cached_property, partial
from itertools import count

from nlh2.runtime.monitor import Options
from nlh2.runtime.stopping import StopReason
from nlh2.solvers.backends.ipopt import with_casadi
from nlh2.solvers.design.descent import Descent, Probe
from nlh2.solvers.design.formulation import Formulation
from nlh2.solvers.design.improvement import improve, slow_units
from nlh2.solvers.design.pricing import curved_sizes
from nlh2.solvers.design.primal import Primal
from nlh2.solvers.design.tree import Tree
from nlh2.solvers.design.warm_start import first_bound, warm_start
from nlh2.solvers.design.whole import close_with_scip

POLISH_ITERATIONS = 50
"""On a long horizon IPOPT's late iterations gain next to nothing."""
POLISH_GAIN = 1e-3
"""The most that IPOPT is expected to save on a long horizon. It runs if that closes the gap."""
ROUNDING_LOSS = 2e-3
"""What the first design is expected to cost above the relaxation, while it is not yet known."""
SCOUTED = 5
"""So many boxes take about as long as the first design."""
ROUND = (4, 12)
"""So many moves of the local search, and so many boxes beside them, take about equally long."""
LIKELY_SHORT = 0.008
"""Beside a local search, the bound is raised at least this near to the relaxation."""
FINE_GAP = 0.007
"""A smaller gap nearly always needs the hourly relaxation, which then runs beside the design."""
ROUNDING_SHARE = 0.8
"""A design that loses more than this share of the gap asked for is improved before the
bound is raised all the way."""


class Search:
    """Starts with the warm start. Designs and bounds go to the model as they are found."""

    def __init__(self, model: Formulation, options: Options) -> None:
        self.model, self.options, self.monitor = model, options, model.monitor
        self.descent = Descent(model, gap=options.gap)
        self.start, self.first_bound = warm_start(self.descent)
        model.prove(self.first_bound)
        iterations = 300 if self.descent.is_short else POLISH_ITERATIONS
        self.primal = Primal(model, partial(with_casadi, iterations=iterations))
        self._rival = math.inf
        self._realised: Probe | None = None
        self._improving: Iterator[None] | None = None
        self._improved: Probe | None = None
        self._closed, self._whole_bound = False, -math.inf

    @cached_property
    def guide(self) -> Probe:
        """A local optimum of the relaxation."""
        return self.descent.descend(self.start)

    @cached_property
    def tree(self) -> Tree:
        if not (self.descent.is_short or self.descent.has_hourly_bound):
            self.first_bound = max(self.first_bound, first_bound(self.descent))
            self.model.prove(self.first_bound)
        return Tree(self.descent, self.guide, self.first_bound, self.options)

    @property
    def cost(self) -> float:
        return min(self.primal.cost, self._rival)

    @property
    def wanted(self) -> float:
        """The bound that would close the gap."""
        if self.primal.cost < self._rival:
            return self.cost - self.options.gap * self.model.gap_scale
        return (
            self._rival - self.options.gap * abs(self._rival)
            if self._rival < math.inf
            else math.inf
        )

    def finish(self, rival: float = math.inf) -> str:
        """Close the gap to the best design, or to a `rival`'s cost. Returns why it stopped."""
        self._rival, guide = rival, self.guide
        if guide.estimate < rival or math.isinf(rival):
            self._first_design()
        else:
            # Showing that it loses outright is no harder, where it loses clearly.
            self.tree.raise_bound(
                min(rival, guide.estimate - 2 * self.options.gap * guide.gap_scale)
            )
        reason = StopReason.GAP_REACHED
        while max(self.tree.bound, self._whole_bound) < self.wanted:
            if not self._advance():
                reason = (
                    StopReason.RELAXATION_LIMIT
                    if math.isfinite(self.cost)
                    else StopReason.NO_DESIGN_FOUND
                )
                break
            self.tree.check()
        self.tree.check()
        self.tree.guard.witness(self.tree.scale)
        return reason

    def _first_design(self) -> None:
        guide = self._realised = self.guide
        if self.descent.is_short:
            return self.primal.realise(guide, polish=self._is_nonlinear)
        with self._meanwhile(partial(self.primal.realise, guide), goes_first=True):
            if self.options.gap < FINE_GAP and not self._is_slow:
                self.tree.go_hourly(math.inf)
            expected = self._short_of_the_relaxation(self.options.gap - ROUNDING_LOSS)
            self.tree.scout(expected, SCOUTED)

    @contextmanager
    def _meanwhile(self, designing: Callable[[], None], *, goes_first: bool) -> Iterator[None]:
        """Neither side reads the other until both are done, so timing cannot change the answer."""
        if self.options.threads > 1:
            with ThreadPoolExecutor(1) as pool:
                designed = pool.submit(designing)
                yield
                designed.result()
        elif goes_first:
            designing()
            yield
        else:
            yield
            designing()

    def _short_of_the_relaxation(self, share: float) -> float:
        return min(self.tree.estimate - share * self.tree.scale, self._rival)

    @cached_property
    def _is_slow(self) -> bool:
        """With minimum times an hourly relaxation is slow, so no design waits for one."""
        return bool(slow_units(self.model.problem))

    @cached_property
    def _is_nonlinear(self) -> bool:
        problem = self.model.problem
        bent = any(piece.error for unit in problem.units.values() for piece in unit.pieces)
        return bool(bent or problem.coefficients() or curved_sizes(problem))

    def _advance(self) -> bool:
        """Make the cheapest move that is left, so that a time limit finds the gap at its least."""
        tree = self.tree
        loss = (self.cost - tree.estimate) / tree.scale
        is_far = self.descent.is_short or loss > ROUNDING_SHARE * self.options.gap
        is_near = (self.wanted - tree.bound) / tree.scale < POLISH_GAIN
        return (
            self._realise_better()
            or (is_far and not (self._improved or self._is_slow) and tree.go_hourly(math.inf))
            or (is_far and self._improve_beside_the_bound(min(LIKELY_SHORT, loss / 2)))
            or (is_far and self._improve())
            or tree.raise_bound(self.wanted, roughly=True)
            or (self.descent.is_short and self._polish())
            or tree.raise_bound(self.wanted)
            or self._improve()
            or ((is_near or not self.primal.best) and self._polish())
            or self._close()
        )

    def _polish(self) -> bool:
        return self._is_nonlinear and self.primal.polish_best()

    def _realise_better(self) -> bool:
        best, tree = self.tree.best, self.tree
        tried = self.descent.estimate_of(self._realised) if self._realised else math.inf
        if (
            best is self._realised
            or best.estimate >= min(tried, self.cost) - tree.finest * tree.scale
        ):
            return False
        self._realised, before = best, self.primal.cost
        self.primal.realise(best, polish=self.descent.is_short and self._is_nonlinear)
        if self._improving and self.primal.cost < before:  # the local search was left behind
            self._improving = self._improved = None
        return True

    def _has_moves(self) -> bool:
        """The local search starts anew if the relaxation has found far better."""
        tree = self.tree
        if self._improving is None and tree.best is not self._improved:
            known = self.descent.estimate_of(self._improved) if self._improved else math.inf
            if tree.best.estimate < known - 3 * tree.finest * tree.scale:
                self._improved = tree.best
                self._improving = improve(
                    self.primal, self.descent.fork(), tree.best, self.options.gap
                )
        return self._improving is not None

    def _move(self) -> None:
        assert self._improving
        if next(self._improving, False) is False:
            self._improving = None

    def _improve(self) -> bool:
        if has_moves := self._has_moves():
            self._move()
        return has_moves

    def _improve_beside_the_bound(self, short: float) -> bool:
        if self.descent.is_short or not self._has_moves():
            return False
        estimate, scale, wanted = self.tree.estimate, self.tree.scale, self.wanted
        moves, boxes = ROUND

        def improve_enough() -> None:
            """A design far above the relaxation gains more from moves than the bound can."""
            for made in count(1):
                self._move()
                loss = (self.primal.cost - estimate) / scale
                is_enough = loss <= ROUNDING_SHARE * self.options.gap
                if not self._improving or is_enough or (made >= moves and loss < LIKELY_SHORT):
                    return

        with self._meanwhile(improve_enough, goes_first=self.primal.best is None):
            self.tree.go_hourly(math.inf)
            if not self.tree.raise_bound(self._short_of_the_relaxation(short), roughly=True):
                self.tree.scout(wanted, boxes)
        return True

    def _close(self) -> bool:
        """On a few days, SCIP can take the hours' binaries as they are."""
        if self._closed:
            return False
        self._closed = True
        self._whole_bound = close_with_scip(self.primal, self.options.gap)
        return True
