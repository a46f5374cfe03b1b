"""A site's linear program as one block of the interior point.

Each flow's limit by its size is eliminated with the flow. What is left are normal equations in
the rows, which are a band in time, and a border of the sizes.
"""

import numpy as np
from scipy import sparse

from nlh2.algebra.hourly import Array
from nlh2.solvers.backends import envelope, interior
from nlh2.solvers.backends.pairs import Capped
from nlh2.solvers.backends.programs import LinearAnswer, SiteProgram
from nlh2.solvers.backends.workers import Threads

WIDEST_BORDER = 250
MOST_ENTRIES = 1e8
"""A wider border or a larger envelope is no shape for this method."""
NO_LIMIT = 1e6
"""The limit of a row's slack, which is scaled to near 1."""
ROW_TOLERANCE = 3e-8
RUN_ROWS = 256
"""Within this many rows the flows are sorted by their size, so that loops over them vectorise."""
RECENTRES_FROM = 20
"""A factor with this many entries a row takes longer than a corrector."""


def solve_banded(program: SiteProgram, tolerance: float) -> LinearAnswer | None:
    """None if the program has another shape. `tolerance` is on the relative gap."""
    count = len(program.size_cost)
    if count > WIDEST_BORDER or not (len(program.share) and len(program.floor)):
        return None
    band = _Band(program)
    if band.length > MOST_ENTRIES:
        return None
    # LAPACK takes no empty system, so a program with no size gets one that nothing uses.
    spare, finite = band.border - count, np.isfinite(program.high)
    picks = np.eye(band.border)
    problem = interior.Structured(
        _BandSystem,
        [band],
        np.append(program.size_cost, np.ones(spare)),
        np.vstack([picks, -picks[:count][finite]]),
        np.concatenate([program.low, np.zeros(spare), -program.high[finite]]),
        np.append(np.maximum(1.5 * program.start, 1.0), np.ones(spare)),
        max(0.02 * program.step.max(), 1e-3),
        band.length > RECENTRES_FROM * len(program.floor),
    )
    accuracy = interior.Accuracy(tolerance, tolerance, ROW_TOLERANCE)
    with np.errstate(all="ignore"):
        try:
            found = interior.solve_interior(problem, accuracy, Threads(), lambda: None)
        except (OSError, EOFError):  # numba's cache is damaged, or its disk is full
            return None
    flows, duals = found.blocks[0]
    values = np.append(flows[: len(program.share)], found.border[:count])
    return LinearAnswer(found.is_solved, values, duals)


class _Band:
    """The rows and flows in the order of time, with a slack for each inequality.

    Flows with no size count as those of one more, which is 1.
    """

    def __init__(self, program: SiteProgram) -> None:
        self.row_order = np.argsort(program.step, kind="stable")
        loose = np.flatnonzero(~program.equal[self.row_order])
        count, sizes = len(self.row_order), len(program.size_cost)
        self.border = max(sizes, 1)
        slacks = sparse.csc_array(
            (-np.ones(len(loose)), (loose, np.arange(len(loose)))), shape=(count, len(loose))
        )
        owner = np.append(program.owner, np.full(len(loose), sizes))
        owner[owner == sizes] = self.border
        matrix = sparse.hstack([program.flow_rows[self.row_order].tocsc(), slacks], format="csc")
        matrix.sort_indices()
        top = np.append(matrix.indices, 0)[matrix.indptr[:-1]]
        run = top // RUN_ROWS * (self.border + 1) + owner
        self.order = np.argsort(run, kind="stable")
        matrix = matrix[:, self.order]
        indices = matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32)
        self.by_flow = *indices, matrix.data
        starts = np.flatnonzero(np.diff(run[self.order], prepend=-1))
        self.runs = np.append(starts, len(run)).astype(np.uint64), owner[self.order[starts]]
        self.cost = np.append(program.flow_cost, np.zeros(len(loose)))[self.order]
        self.share = np.append(program.share, np.full(len(loose), NO_LIMIT))[self.order]
        self.floor = program.floor[self.row_order]
        self.size_rows = program.size_rows[self.row_order].tocsc()
        self.size_rows.resize((count, self.border))
        self.size_columns, self.size_entries = self.size_rows.T, self.size_rows.tocoo()
        self.first = envelope.first_columns(*self.by_flow[:2], count)
        ends = np.cumsum(np.arange(count) + 1 - self.first.astype(np.int64))
        self.length, self.base = int(ends[-1]), (ends - 1 - np.arange(count)).astype(np.uint64)


class _BandSystem:
    """The methods are those of `interior.Block`."""

    def __init__(self, band: _Band, border: Array) -> None:
        self.band, rows = band, len(band.floor)
        self.scratch = np.empty((1, len(band.cost)))
        most = self._capacity(np.append(border, 1.0)).copy()
        start = np.minimum(most / 2, np.minimum(1.0, 10 / np.maximum(band.cost, 1e-9)))
        self.flows = Capped(1, start, most)
        self.flows.dual *= 0.1
        self.flows.dual[0] = np.maximum(self.flows.dual[0], band.cost)
        self.duals = self.best_duals = self.step = self.trial = np.zeros(rows)
        self.best_flows, self.worth = start, np.empty_like(self.scratch)
        self.normal = np.empty(band.length)
        self.coupling = np.empty((rows, (band.border + 4) // 4 * 4))

    def _capacity(self, sizes: Array) -> Array:
        envelope.spread(*self.band.runs, self.band.share, sizes, self.scratch[0])
        return np.asarray(self.scratch[0])

    def _by_size(self, values: Array, power: int = 1) -> Array:
        band = self.band
        sums = envelope.gather(*band.runs, band.share, values, power, band.border + 1)
        return np.asarray(sums[:-1])

    def _worth(self, duals: Array) -> Array:
        envelope.price(*self.band.by_flow, duals, self.worth[0])
        return self.worth

    def measure(self, border: Array) -> interior.Residuals:
        band, flows = self.band, self.flows
        self.missing = band.floor - band.size_rows @ border
        envelope.subtract(*band.by_flow, flows.values[0], self.missing)
        error, rent = flows.measure(self._worth(self.duals), band.cost)
        missed = np.abs(self.missing)
        return interior.Residuals(
            float(missed.max()),
            error,
            float(missed @ np.abs(self.duals)),
            float(band.cost @ flows.values[0]),
            flows.product(),
            flows.slack.size,
            band.size_columns @ self.duals + self._by_size(rent),
        )

    def factorise(self) -> Array:
        band, flows, entries = self.band, self.flows, self.band.size_entries
        curvature = self._by_size(flows.weigh(), 2)
        self.normal[:], self.coupling[:] = 0.0, 0.0
        self.coupling[entries.row, entries.col] = entries.data
        envelope.assemble(
            *band.by_flow, *band.runs, band.share, band.base, flows.theta[0], flows.follows[0],
            self.normal, self.coupling,
        )  # fmt: skip
        envelope.factorise(band.first, band.base, self.normal, self.coupling)
        own = slice(band.border)
        return np.asarray((self.coupling.T @ self.coupling)[own, own] + np.diag(curvature))

    def reduce(self, aim: str, *settings: float) -> Array:
        band, flows = self.band, self.flows
        getattr(flows, aim)(*settings)
        pull = self._by_size(flows.push())
        self.right = self.missing.copy()
        envelope.subtract(*band.by_flow, flows.pushed[0], self.right)
        envelope.forward(band.first, band.base, self.normal, self.right)
        return np.asarray(pull + (self.right @ self.coupling)[: band.border])

    def expand(self, border: Array) -> tuple[float, float]:
        band, growth = self.band, np.zeros(self.coupling.shape[1])
        growth[: band.border] = border
        self.trial = self.right - self.coupling @ growth
        envelope.backward(band.first, band.base, self.normal, self.trial)
        return self.flows.move(self._worth(self.trial), self._capacity(growth))

    def accept(self) -> None:
        self.step = self.trial
        self.flows.accept()

    def product_after(self, primal: float, dual: float) -> float:
        return self.flows.product_after(primal, dual)

    def advance(self, primal: float, dual: float) -> None:
        self.duals = self.duals + dual * self.step
        self.flows.advance(primal, dual)

    def remember(self) -> None:
        self.best_duals, self.best_flows[:] = self.duals, self.flows.values[0]

    def remembered(self) -> tuple[Array, Array]:
        flows, duals = np.empty_like(self.best_flows), np.empty_like(self.duals)
        flows[self.band.order], duals[self.band.row_order] = self.best_flows, self.best_duals
        return flows, duals
