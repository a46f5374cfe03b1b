"""The slacks of an interior point with their duals, and the elementwise parts of its step."""

import numpy as np

from nlh2.algebra.hourly import Array
from nlh2.solvers.backends.compiling import compiled

REGULARISATION = 1e-10
KEPT = 0.1
"""No step leaves less than this share of a slack or a dual."""
STRETCH = 256
"""So many pairs are checked at once for one that blocks the step."""


class Pairs:
    """`wanted` is the change aimed at in slack times dual, over the slack.

    `step` is the direction accepted so far, of the slacks and of the duals. `trial` is the next.
    It overwrites `step`, except after `recentre`, whose direction may be turned down.
    """

    def __init__(self, slack: Array) -> None:
        self.slack, self.dual = slack, 1 / slack
        self.wanted = np.zeros(slack.shape)
        self.step, self._spare = np.zeros((2, 2, *slack.shape))
        self.trial = self.step

    def _flat(self, direction: Array) -> tuple[Array, Array, Array, Array]:
        return self.slack.ravel(), self.dual.ravel(), direction[0].ravel(), direction[1].ravel()

    def product(self) -> float:
        return float(np.vdot(self.slack, self.dual))

    def product_after(self, primal: float, dual: float) -> float:
        return _product_after(*self._flat(self.step), primal, dual)

    def predict(self) -> None:
        self.trial = self.step
        np.negative(self.dual, out=self.wanted)

    def correct(self, centre: float, weight: float) -> None:
        """Mehrotra: aim at the centre, and make up for the second-order term of `step`."""
        _correct(*self._flat(self.step), self.wanted.ravel(), centre, weight)

    def recentre(self, centre: float, primal: float, dual: float) -> None:
        """Gondzio: pull back the products that a step of these lengths would leave far out."""
        self.trial = self._spare
        _recentre(*self._flat(self.step), self.wanted.ravel(), centre, primal, dual)

    def complete(self) -> tuple[float, float]:
        """Add the duals' part of `trial`. Returns the longest primal and dual step, at most 2."""
        return _complete(*self._flat(self.trial), self.wanted.ravel())

    def accept(self) -> None:
        if self.trial is self._spare:
            self.step, self._spare = self._spare, self.step

    def advance(self, primal: float, dual: float) -> None:
        self.slack = np.maximum(self.slack + primal * self.step[0], KEPT * self.slack)
        self.dual = np.maximum(self.dual + dual * self.step[1], KEPT * self.dual)


class Capped(Pairs):
    """A table of variables, each column between zero and a capacity that is itself a variable.

    The first slack is the variable and the second its spare capacity. In Newton's direction, a
    variable moves by `theta` times its gain in worth, and by `follows` times its capacity's gain.
    """

    def __init__(self, rows: int, start: Array, capacity: Array) -> None:
        super().__init__(np.stack([start, capacity - start])[:, None].repeat(rows, 1))
        self.residual, self.theta, self.follows, self.pushed = np.zeros((4, rows, len(start)))

    @property
    def values(self) -> Array:
        return np.asarray(self.slack[0])

    def advance(self, primal: float, dual: float) -> None:
        """A variable that is held back leaves its capacity as the full step makes it."""
        _advance_capped(self.slack, self.dual, self.step, primal, dual)

    def measure(self, worth: Array, cost: Array) -> tuple[float, Array]:
        """Given what the rows pay: what the dual residuals could cost, and each column's rent."""
        rent = np.zeros(worth.shape[1])
        return _measure(self.slack, self.dual, worth, cost, self.residual, rent), rent

    def weigh(self) -> Array:
        """Set `theta` and `follows`. Returns the barrier's curvature in each capacity."""
        curvature = np.zeros(self.theta.shape[1])
        _weigh(self.slack, self.dual, self.theta, self.follows, curvature)
        return curvature

    def push(self) -> Array:
        """Set `pushed`, the move at fixed duals and capacities. Returns the pull on the latter."""
        pull = np.zeros(self.theta.shape[1])
        _push(self.wanted, self.residual, self.theta, self.follows, self.pushed, pull)
        return pull

    def move(self, worth: Array, capacity: Array) -> tuple[float, float]:
        """Set `trial` from the gains in worth and in capacity."""
        _move(self.theta, self.follows, self.pushed, worth, capacity, self.trial[0])
        return self.complete()


@compiled
def _product_after(s: Array, z: Array, ds: Array, dz: Array, primal: float, dual: float) -> float:
    total = 0.0
    for i in range(len(s)):
        total += (s[i] + primal * ds[i]) * (z[i] + dual * dz[i])
    return total


@compiled
def _correct(
    s: Array, z: Array, ds: Array, dz: Array, wanted: Array, centre: float, weight: float
) -> None:
    for i in range(len(s)):
        wanted[i] = (centre - weight * ds[i] * dz[i]) / s[i] - z[i]


@compiled
def _recentre(
    s: Array, z: Array, ds: Array, dz: Array, wanted: Array, centre: float, primal: float,
    dual: float,
) -> None:  # fmt: skip
    for i in range(len(s)):
        product = (s[i] + primal * ds[i]) * (z[i] + dual * dz[i])
        back = min(max(product, centre / 10), 10 * centre) - product
        wanted[i] += max(back, -10 * centre) / s[i]


@compiled
def _complete(s: Array, z: Array, ds: Array, dz: Array, wanted: Array) -> tuple[float, float]:
    primal = dual = 2.0
    for first in range(0, len(s), STRETCH):
        own, blocked = range(np.uint64(first), np.uint64(min(first + STRETCH, len(s)))), 0
        for i in own:
            dz[i] = wanted[i] - z[i] / s[i] * ds[i]
            blocked += (s[i] + primal * ds[i] < 0) | (z[i] + dual * dz[i] < 0)
        if blocked:  # rare, so the loop above has no branch and is vectorised
            for i in own:
                if s[i] + primal * ds[i] < 0:
                    primal = -s[i] / ds[i]
                if z[i] + dual * dz[i] < 0:
                    dual = -z[i] / dz[i]
    return primal, dual


@compiled
def _advance_capped(
    slack: Array, dual: Array, step: Array, primal_length: float, dual_length: float
) -> None:
    for t in range(slack.shape[1]):
        for j in range(slack.shape[2]):
            low, high = slack[0, t, j], slack[1, t, j]
            new_low = low + primal_length * step[0, 0, t, j]
            new_high = high + primal_length * step[0, 1, t, j]
            capacity = new_low + new_high
            kept = KEPT * min(capacity / (low + high), 1.0)
            if new_low < kept * low:
                new_low, new_high = kept * low, capacity - kept * low
            elif new_high < kept * high:
                new_low, new_high = capacity - kept * high, kept * high
            slack[0, t, j], slack[1, t, j] = new_low, new_high
            for side in range(2):
                old = dual[side, t, j]
                dual[side, t, j] = max(old + dual_length * step[1, side, t, j], KEPT * old)


@compiled
def _measure(
    slack: Array, dual: Array, worth: Array, cost: Array, residual: Array, rent: Array
) -> float:
    total = 0.0
    for t in range(worth.shape[0]):
        for j in range(worth.shape[1]):
            residual[t, j] = missed = cost[j] - worth[t, j] + dual[1, t, j] - dual[0, t, j]
            rent[j] += dual[1, t, j]
            total += abs(missed) * (slack[0, t, j] + 1)
    return total


@compiled
def _weigh(slack: Array, dual: Array, theta: Array, follows: Array, curvature: Array) -> None:
    for t in range(theta.shape[0]):
        for j in range(theta.shape[1]):
            low = dual[0, t, j] / slack[0, t, j] + REGULARISATION
            high = dual[1, t, j] / slack[1, t, j]
            theta[t, j] = weight = 1 / (low + high)
            follows[t, j] = weight * high
            curvature[j] += weight * high * low


@compiled
def _push(
    wanted: Array, residual: Array, theta: Array, follows: Array, pushed: Array, pull: Array
) -> None:
    for t in range(theta.shape[0]):
        for j in range(theta.shape[1]):
            force = wanted[0, t, j] - wanted[1, t, j] - residual[t, j]
            pushed[t, j] = theta[t, j] * force
            pull[j] += wanted[1, t, j] + follows[t, j] * force


@compiled
def _move(
    theta: Array, follows: Array, pushed: Array, worth: Array, capacity: Array, slack: Array
) -> None:
    for t in range(theta.shape[0]):
        for j in range(theta.shape[1]):
            moved = theta[t, j] * worth[t, j] + pushed[t, j] + follows[t, j] * capacity[j]
            slack[0, t, j], slack[1, t, j] = moved, capacity[j] - moved
