"""Mehrotra's interior point with Gondzio's correctors, for blocks of operation that share a border.

Each block eliminates its own operation, which leaves a small dense system in the border. A site
is one block, and a network has one for each period. No bound rests on the method's accuracy:
bounds are computed from its duals afterwards.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from nlh2.algebra.hourly import Array
from nlh2.solvers.backends.pairs import KEPT, REGULARISATION, Pairs
from nlh2.solvers.backends.workers import Workers

ITERATIONS = 400
PATIENCE = 25
"""Iterations without progress."""
WARY_AFTER = 5
"""After so many of them, steps are no longer bold until there is progress again."""
NEAR_ENOUGH = 10.0
"""Bold steps that end within this many times the errors asked for need no second try."""
BOLD_STEP = 0.8
CENTRING = 0.4
"""Bold steps keep the gap above this share of what their residuals could cost."""


@dataclass(frozen=True)
class Residuals:
    primal: float
    """The most that a row misses, scaled."""
    dual: float
    """What the dual residuals could cost."""
    missed: float
    """What the rows' residuals cost at their duals."""
    running: float
    """The cost of the block's own flows."""
    product: float
    """The sum of slack times dual."""
    pairs: int
    rent: Array
    """What operation pays for each variable of the border."""


class Block(Protocol):
    """Only vectors of the length of its border go in or out, so it may live on another machine."""

    def measure(self, border: Array) -> Residuals: ...

    def factorise(self) -> Array:
        """The block's share of the border's equations."""

    def reduce(self, aim: str, *settings: float) -> Array:
        """Aim by this method of `Pairs`. Returns the share of the border's right side."""

    def expand(self, border: Array) -> tuple[float, float]:
        """The trial direction that goes with the border's, and its longest steps."""

    def accept(self) -> None:
        """The trial direction becomes the step."""

    def product_after(self, primal: float, dual: float) -> float: ...

    def advance(self, primal: float, dual: float) -> None: ...

    def remember(self) -> None: ...

    def remembered(self) -> tuple[Array, ...]:
        """The flows and duals as they were at the last `remember`."""


@dataclass(frozen=True)
class Structured:
    """Minimise `cost` @ x and what the blocks' flows cost, with `rows` @ x >= `least`."""

    build: Callable[[Any, Array], Block]
    """Makes a block from one of `parts` and the start of its border."""
    parts: Sequence[Any]
    """x joins their borders, and each has the length of its own as `border`."""
    cost: Array
    rows: sparse.csr_array | Array
    least: Array
    start: Array
    """Positive for each size."""
    least_cost: float = 1.0
    """Errors are shares of the cost, or of this if it is more."""
    recentres: bool = True
    """Whether a factorisation is so much work that even a bold step is worth a corrector."""


@dataclass(frozen=True)
class Accuracy:
    gap: float = 1e-6
    """Between the primal and the dual, as a share of the cost."""
    duals: float = 1e-8
    """What the dual residuals may cost, as a share. A bound pays for them many times over."""
    rows: float = 2e-7
    """The most that a scaled row may miss. The audit allows 1e-6."""


@dataclass(frozen=True)
class Iterate:
    error: float
    """The largest error over what was asked."""
    meets_rows: bool
    border: Array
    duals: Array
    """Of the problem's own rows."""
    blocks: list[tuple[Array, ...]]

    @property
    def is_solved(self) -> bool:
        """Rounding can keep an error a little above what was asked. The audit judges the rows."""
        return self.error <= NEAR_ENOUGH


def solve_interior(
    problem: Structured, accuracy: Accuracy, workers: Workers, check_time: Callable[[], None]
) -> Iterate:
    """The first iterate that is as accurate as asked, or else the one that came nearest."""
    found: list[Iterate] = []
    for bold in (True, False):
        found.append(_iterate(_Method(problem, accuracy, workers, bold), check_time))
        if found[-1].meets_rows and found[-1].is_solved:
            break
    return min(found, key=lambda each: (not each.meets_rows, each.error))


def _iterate(method: _Method, check_time: Callable[[], None]) -> Iterate:
    best, kept = (True, np.inf), (method.x, method.pairs.dual)
    least, stalled = np.full(2, np.inf), 0
    for _ in range(ITERATIONS):
        check_time()
        errors = method.measure()
        if (rank := (bool(errors[0] > 1), float(errors.max()))) < best:
            best, kept = rank, (method.x, method.pairs.dual)
            method.each("remember")
        progress = np.array([errors.max(), max(errors[2], 1.0)])
        gained = progress < 0.8 * least
        least, stalled = np.where(gained, progress, least), 0 if gained.any() else stalled + 1
        if not 1 < errors.max() < np.inf or stalled > PATIENCE:
            break
        try:
            method.advance(errors[2] <= 1, bold=method.bold and stalled < WARY_AFTER)
        except np.linalg.LinAlgError:
            break
    return Iterate(best[1], not best[0], *kept, method.each("remembered"))


class _Method:
    """A few variables among millions cut every step short. A `bold` step goes on without them.

    That leaves residuals, which later steps remove. It takes about half the time, but may fail.
    """

    def __init__(
        self, problem: Structured, accuracy: Accuracy, workers: Workers, bold: bool
    ) -> None:
        self.problem, self.accuracy, self.workers, self.bold = problem, accuracy, workers, bold
        self.x, self.step = problem.start, np.zeros(len(problem.start))
        ends = np.cumsum([part.border for part in problem.parts]).tolist()
        self.spans = [slice(*each) for each in zip([0, *ends], ends, strict=False)]
        starts = [(part, self.x[own]) for part, own in zip(problem.parts, self.spans, strict=True)]
        self.blocks = workers.place(problem.build, starts)
        self.pairs = Pairs(np.maximum(problem.rows @ self.x - problem.least, 1.0))
        self.pairs.dual *= 1 + np.abs(problem.cost).mean()

    def each(self, method: str, *arguments: Any) -> list[Any]:
        return self.workers.call(self.blocks, method, [arguments] * len(self.blocks))

    def _each_with(self, method: str, border: Array) -> list[Any]:
        return self.workers.call(self.blocks, method, [(border[own],) for own in self.spans])

    def measure(self) -> Array:
        """Compute the residuals. Returns the errors of rows, duals and gap over what was asked."""
        problem, pairs, blocks = self.problem, self.pairs, self._each_with("measure", self.x)
        rent = np.concatenate([each.rent for each in blocks])
        self.unpaid = problem.cost - rent - problem.rows.T @ pairs.dual
        short = problem.least - problem.rows @ self.x
        self.missing = short + pairs.slack
        self.product = pairs.product() + sum(each.product for each in blocks)
        self.count = len(pairs.slack) + sum(each.pairs for each in blocks)
        primal = np.max([short.max(initial=0.0), *(each.primal for each in blocks)])
        dual = np.abs(self.unpaid) @ (np.abs(self.x) + 1) + sum(each.dual for each in blocks)
        self.doubt = dual + sum(each.missed for each in blocks)
        costs = np.append(problem.cost * self.x, [each.running for each in blocks])
        spent = max(abs(costs.sum()), 0.1 * np.abs(costs).sum(), problem.least_cost)
        asked = self.accuracy.rows, self.accuracy.duals * spent, self.accuracy.gap * spent
        return np.asarray(np.divide([primal, dual, self.product], asked))

    def advance(self, centring: bool, bold: bool) -> None:
        """One iteration. When `centring`, it keeps the gap and only removes residuals."""
        self._factorise()
        pairs, lengths = self.pairs, self._accept(*self._try("predict"))
        hoped = pairs.product_after(*lengths) + sum(self.each("product_after", *lengths))
        share = max((hoped / self.product) ** 2, 1e-3)
        if bold:
            share = max(min(share, 0.5), CENTRING * self.doubt / self.product)
        centre = float(1.0 if centring else min(share, 1.0)) * self.product / self.count
        # After a short predictor step its second-order term would overshoot.
        weight = min(1.0, 2 * lengths[0] * lengths[1]) ** 0.5
        lengths = self._accept(*self._try("correct", centre, weight))
        for _ in range(self.problem.recentres * (1 + centring) if bold else 2):
            if min(lengths) > BOLD_STEP:
                break
            step, longer = self._try("recentre", centre, *(min(a + 0.25, 1.0) for a in lengths))
            if sum(longer) < sum(lengths) + 0.01:
                break
            lengths = self._accept(step, longer)
        if bold:
            sizes = self.problem.start > 0
            falls = np.append(-pairs.step[0] / pairs.slack, -self.step[sizes] / self.x[sizes])
            allowed = (1 - KEPT) / max(falls.max(), (1 - KEPT) / BOLD_STEP)
            lengths = max(lengths[0], allowed), max(lengths[1], BOLD_STEP)
        self.x = self.x + lengths[0] * self.step
        pairs.advance(*lengths)
        self.each("advance", *lengths)

    def _factorise(self) -> None:
        """Cholesky of the border's equations, with as little added as rounding demands."""
        rows, weights = self.problem.rows, self.pairs.dual / self.pairs.slack
        dense = rows.T @ (rows * weights[:, None])
        dense = dense if isinstance(dense, np.ndarray) else dense.toarray()
        for own, share in zip(self.spans, self.each("factorise"), strict=True):
            dense[own, own] += share
        for share in (1e-15, 1e-13, 1e-11, 1e-8):
            added = np.diag(REGULARISATION + share * dense.diagonal())
            self.factor, failed = lapack.dpotrf(dense + added)
            if not failed:
                return
        raise np.linalg.LinAlgError

    def _try(self, aim: str, *settings: float) -> tuple[Array, tuple[float, float]]:
        """Newton's direction toward an aim of `Pairs`, and how far it can be followed."""
        rows, pairs = self.problem.rows, self.pairs
        getattr(pairs, aim)(*settings)
        right = np.concatenate(self.each("reduce", aim, *settings)) - self.unpaid
        right += rows.T @ (pairs.wanted + pairs.dual / pairs.slack * self.missing)
        step = lapack.dpotrs(self.factor, right)[0]
        pairs.trial[0] = rows @ step - self.missing
        longest = np.min([pairs.complete(), *self._each_with("expand", step)], axis=0)
        primal, dual = np.minimum((1 - KEPT) * longest, 1.0).tolist()
        return step, (primal, dual)

    def _accept(self, step: Array, lengths: tuple[float, float]) -> tuple[float, float]:
        self.step = step
        self.pairs.accept()
        self.each("accept")
        return lengths
