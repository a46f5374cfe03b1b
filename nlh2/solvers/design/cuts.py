"""Lower bounds on the running cost of every design, from any duals of the hourly rows.

Charge each row at its dual and drop it. What is left is one independent choice per flow: run at
the limit where that pays, else not at all. Of flows that share a limit, only the best runs. So the
bound is linear in the sizes, and weak duality makes it valid however inexact the duals are.
solvers.md has the whole argument.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray

from nlh2.algebra.hourly import Array
from nlh2.algebra.matrices import Matrices

Ranges = Mapping[str, tuple[float, float]]
"""The least and the largest value of each coefficient."""


@dataclass(frozen=True)
class Plane:
    """The running cost is at least `slopes` @ x, where x is the scaled design with a final 1.

    Each of `rises` adds to one slope, in proportion to how far up its range a coefficient lies.
    """

    slopes: Array
    rises: dict[tuple[int, str], float]


@dataclass(frozen=True)
class _Choices:
    """In each column the flow of one row runs at its limit: the one whose `cost` is least."""

    cost: Array
    rates: Array
    """How `cost` rises with each coefficient."""
    may_idle: bool

    def least(self, steps: Array) -> Array:
        """Their sum, for each row of changes to the coefficients."""
        least = (self.cost + np.einsum("ck,kft->cft", steps, self.rates)).min(axis=1)
        return np.asarray((least.clip(max=0.0) if self.may_idle else least).sum(axis=1))


class Cut:
    """What one set of duals proves, for any values of the coefficients."""

    def __init__(self, matrices: Matrices, duals: Array, thetas: Mapping[str, float]) -> None:
        self.thetas, self._cost_scale = dict(thetas), matrices.problem.cost_scale
        duals = np.where(matrices.equal, duals, duals.clip(min=0.0))
        mixes = [row for row in matrices.problem.rows if row.shared_by]
        for row in mixes:
            duals[matrices.spans[row.name]] = 0.0
        weights = np.append(-duals, 1.0) * matrices.cost_unit
        reduced = matrices.at(thetas).T @ weights
        count, share, owners = matrices.flow_count, matrices.share, matrices.owner
        by_key = {key: matrices.parts[key].T @ weights for key in thetas}
        self._slopes: Array = reduced[count:].copy()
        self._moves = {
            owner: (keys, np.array([by_key[key][count + owner] for key in keys]), list[_Choices]())
            for owner, keys in matrices.dependencies.items()
        }

        def add(owner: int, flows: NDArray[np.intp], may_idle: bool) -> None:
            keys, _, moving = self._moves.get(owner, ([], None, []))
            rates = np.array([by_key[key][flows] for key in keys]).reshape(len(keys), *flows.shape)
            is_moved = rates.any(axis=(0, 1))
            cost, rates = share[flows] * reduced[flows], share[flows] * rates
            fixed = _Choices(cost[:, ~is_moved], rates[..., ~is_moved], may_idle)
            self._slopes[owner] += fixed.least(np.zeros((1, len(keys))))[0]
            moving.append(_Choices(cost[:, is_moved], rates[..., is_moved], may_idle))

        is_alone = np.ones(count, dtype=bool)
        for row in mixes:
            flows = matrices.places(row.shared_by)
            is_alone[flows] = False
            add(int(owners[flows[0, 0]]), flows, not row.equal)
        for owner in range(len(self._slopes)):
            add(owner, np.flatnonzero(is_alone & (owners == owner))[None], True)
        self._fits: dict[tuple[int, object], tuple[float, Array]] = {}

    def _moved(self, owner: int, thetas: Array) -> Array:
        """The part of a slope that depends on the coefficients, for each row of their values."""
        keys, direct, moving = self._moves[owner]
        steps = thetas - np.array([self.thetas[key] for key in keys])
        return np.asarray(steps @ direct + sum(each.least(steps) for each in moving))

    def at(self, thetas: Mapping[str, float]) -> Array:
        """The slopes for given coefficients."""
        slopes = self._slopes.copy()
        for owner, (keys, *_) in self._moves.items():
            slopes[owner] += self._moved(owner, np.array([[thetas[key] for key in keys]]))[0]
        return slopes

    def within(self, ranges: Ranges) -> Plane:
        """The cut, in the model's money, as it holds while each coefficient stays in its range."""
        plane = Plane(self._slopes.copy(), {})
        for owner, (keys, *_) in self._moves.items():
            spans = tuple(ranges[key] for key in keys)
            if (owner, spans) not in self._fits:
                self._fits[owner, spans] = self._fit(owner, spans)
            shift, rises = self._fits[owner, spans]
            plane.slopes[owner] += shift
            plane.rises.update({(owner, k): r for k, r in zip(keys, rises, strict=True) if r})
        return plane

    def _fit(self, owner: int, spans: Sequence[tuple[float, float]]) -> tuple[float, Array]:
        """An affine function of the coefficients that stays below the change in one slope.

        The slope is jointly concave in them, so it is enough to stay below it at the corners.
        """
        low, high = np.array(spans).T
        corners = np.array(list(product(*((0, 1) if a < b else (0,) for a, b in spans))))
        moved = self._moved(owner, np.asarray(np.where(corners, high, low)))
        rises = 4 * (moved - moved.mean()) @ corners / len(corners)
        # Each sign of each rise is a product for SCIP to branch on, so slight ones are left out.
        rises[np.abs(rises) < 1e-9 * self._cost_scale] = 0.0
        rises[(rises < 0) & (rises > -1e-4 * self._cost_scale)] = 0.0
        return float((moved - corners @ rises).min()), rises
