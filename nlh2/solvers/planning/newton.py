"""One period's share of the interior point, as one of its blocks."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from nlh2.solvers.backends.interior import Residuals
from nlh2.solvers.backends.pairs import Capped
from nlh2.solvers.planning.blocks import Factor
from nlh2.solvers.planning.plan import Array
from nlh2.solvers.planning.stencil import Columns, Stencil

Rows = tuple[Array, Array]
"""A value for each step's balances, and for each block's stores."""


class PeriodSystem:
    def __init__(self, stencil: Stencil, border: Array, friction: float) -> None:
        """`border` is where the search starts, and `friction` a cost on every flow."""
        self.stencil, self.factor = stencil, Factor(stencil)
        self.cost: Array = np.where(stencil.flows.share > 0, friction, 0.0)
        steps, blocks = len(stencil.hours), len(stencil.starts) - 1
        flow, level = (
            each.fixed + each.share * border[each.owner] for each in (stencil.flows, stencil.levels)
        )
        start = np.where(stencil.flows.fixed > 0, 1.0, np.minimum(flow / 2, 1.0))
        self.flows = Capped(steps, start, flow)
        self.levels = Capped(blocks, level / 2, level)
        self.groups = self.flows, self.levels
        self.by_block = sparse.csr_array(
            (stencil.hours, np.arange(steps), np.append(stencil.starts, steps)), (blocks + 1, steps)
        )
        self.by_step = sparse.csr_array(self.by_block.T)
        self.hours = np.maximum(self.by_block.sum(axis=1), 1.0)[:, None]
        self.mean_demand = float(stencil.demand.mean(axis=0).sum())
        self.supplied = np.eye(len(stencil.matrix))[stencil.supply_row]
        self.duals: Rows = np.zeros(stencil.demand.shape), np.zeros((blocks + 1, stencil.stores))
        self.step = self.trial = self.missing = self.right = self.best_duals = self.duals
        self.best_flows, self.worth = self.flows.values.copy(), np.empty(self.flows.values.shape)

    def _rows(self, by_step: Array, levels: Array, border: Array | None = None) -> Rows:
        """The rows' left sides, from what the flows add in each step."""
        own = self.stencil
        if border is not None:
            by_step = by_step + own.supply @ (border[own.supply_owner, None] * self.supplied)
        stores = self.by_block @ by_step[:, own.balances :]
        stores[:-1] -= levels
        stores[1:] += levels
        if border is not None:
            stores[0] += border[own.border - own.stores :]
            stores[-1] -= border[own.border - own.stores :]
        return by_step[:, : own.balances], stores

    def _spread(self, duals: Rows) -> tuple[Array, Array]:
        """The duals as each step meets them, and the worth of each level."""
        return np.hstack([duals[0], self.by_step @ duals[1]]), np.diff(duals[1], axis=0)

    def _paid(self, by_step: Array, duals: Rows) -> Array:
        """What the rows pay for the border's own columns."""
        own = self.stencil
        earned = (own.supply.T @ by_step * self.supplied).sum(axis=1)
        paid = np.bincount(own.supply_owner, earned, own.border).astype(float)
        paid[own.border - own.stores :] += duals[1][0] - duals[1][-1]
        return paid

    def _to_border(self, of_flows: Array, of_levels: Array, power: int = 1) -> Array:
        def summed(columns: Columns, values: Array) -> Array:
            weights = columns.share**power * values
            return np.bincount(columns.owner, weights, self.stencil.border).astype(float)

        return summed(self.stencil.flows, of_flows) + summed(self.stencil.levels, of_levels)

    def measure(self, border: Array) -> Residuals:
        """A row's miss is in an hour, as a share of the mean demand. Friction is no cost."""
        own = self.stencil
        balances, stores = self._rows(self.flows.values @ own.matrix.T, self.levels.values, border)
        self.missing = own.demand - balances, -stores
        by_step, of_levels = self._spread(self.duals)
        flow_error, flow_rent = self.flows.measure(
            np.matmul(by_step, own.matrix, out=self.worth), self.cost
        )
        level_error, level_rent = self.levels.measure(of_levels, np.zeros(own.stores))
        # A tally's level means nothing, so only the sum of its rows has to hold.
        hourly = np.where(
            own.levels.fixed > 0, stores.sum(axis=0) / own.hours.sum(), stores / self.hours
        )
        primal = max(np.abs(self.missing[0]).max(), np.abs(hourly).max(initial=0.0))
        return Residuals(
            float(primal / self.mean_demand),
            flow_error + level_error,
            sum(float(np.abs(a * b).sum()) for a, b in zip(self.missing, self.duals, strict=True)),
            0.0,
            sum(group.product() for group in self.groups),
            sum(group.slack.size for group in self.groups),
            self._paid(by_step, self.duals) + self._to_border(flow_rent, level_rent),
        )

    def factorise(self) -> Array:
        curvature = self._to_border(self.flows.weigh(), self.levels.weigh(), 2)
        return self.factor.update(self.flows, self.levels) + np.diag(curvature)

    def reduce(self, aim: str, *settings: float) -> Array:
        for group in self.groups:
            getattr(group, aim)(*settings)
        matrix, pulls = self.stencil.matrix, [group.push() for group in self.groups]
        balances, stores = self._rows(self.flows.pushed @ matrix.T, self.levels.pushed)
        self.right = self.missing[0] - balances, self.missing[1] - stores
        duals = self.factor.solve(*self.right)
        by_step, of_levels = self._spread(duals)
        pulls[0] += (by_step.T @ self.flows.follows * matrix).sum(axis=0)
        pulls[1] += (of_levels * self.levels.follows).sum(axis=0)
        return self._paid(by_step, duals) + self._to_border(pulls[0], pulls[1])

    def expand(self, border: Array) -> tuple[float, float]:
        own = self.stencil
        flow, level = (each.share * border[each.owner] for each in (own.flows, own.levels))
        followed = self.flows.follows @ (own.matrix * flow).T
        balances, stores = self._rows(followed, self.levels.follows * level, border)
        self.trial = self.factor.solve(self.right[0] - balances, self.right[1] - stores)
        by_step, of_levels = self._spread(self.trial)
        first = self.flows.move(np.matmul(by_step, own.matrix, out=self.worth), flow)
        second = self.levels.move(of_levels, level)
        return min(first[0], second[0]), min(first[1], second[1])

    def accept(self) -> None:
        self.step = self.trial
        for group in self.groups:
            group.accept()

    def product_after(self, primal: float, dual: float) -> float:
        return sum(group.product_after(primal, dual) for group in self.groups)

    def advance(self, primal: float, dual: float) -> None:
        self.duals = self.duals[0] + dual * self.step[0], self.duals[1] + dual * self.step[1]
        for group in self.groups:
            group.advance(primal, dual)

    def remember(self) -> None:
        self.best_duals, self.best_flows[:] = self.duals, self.flows.values

    def remembered(self) -> tuple[Array, Array, Array]:
        """The flows and the duals of balances and stores, in the period's and partition's order."""
        own, steps = self.stencil, np.argsort(self.stencil.order)
        found = self.best_flows[steps], self.best_duals[0][steps], self.best_duals[1][:-1]
        tables = []
        for values, kept, width in zip(found, own.kept, own.widths, strict=True):
            tables.append(np.zeros((len(values), width)))
            tables[-1][:, kept] = values[:, : len(kept)]
        return tables[0], tables[1], tables[2]
