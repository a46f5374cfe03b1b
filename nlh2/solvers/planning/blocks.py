"""Cholesky's factor of one period's normal equations.

A step's balances meet only their neighbours and the stores of their block. A block's stores meet
only those of the blocks on either side. So the work grows in proportion to the steps.
"""

import numpy as np

from nlh2.solvers.backends.compiling import compiled
from nlh2.solvers.backends.pairs import REGULARISATION, Capped
from nlh2.solvers.planning.plan import Array, Index
from nlh2.solvers.planning.stencil import Stencil

BUFFER_ROWS = 2048
"""Rows of the border that are gathered for one matrix product."""
NEGLIGIBLE = 1e-80
"""What a store passes on fades from block to block, and subnormal numbers are slow."""
Pattern = tuple[Index, Index]
"""Where each row or column of a sparse matrix starts, and the places of its entries."""


class Factor:
    """A step's factor is sparse, with its diagonal inverted. A block's is dense, and inverted.

    The stores have one block of rows more than there are blocks, which closes the year.
    """

    def __init__(self, stencil: Stencil) -> None:
        self.stencil, steps, stores = stencil, len(stencil.hours), stencil.stores
        self.lower, self.columns = _pattern(stencil.fill), _pattern(stencil.matrix.T)
        self.values = stencil.matrix.T[stencil.matrix.T != 0]
        self.of_steps = np.zeros((steps, len(self.lower[1])))
        self.linked = np.zeros((steps, stencil.balances, stores))
        self.of_blocks = np.zeros((len(stencil.starts), stores, stores))

    def update(self, flows: Capped, levels: Capped) -> Array:
        """Factorise at these weights. Returns what the rows add to the border's equations."""
        own, schur = self.stencil, np.zeros((self.stencil.border,) * 2)
        self.level_theta, last = levels.theta, len(own.starts) - 1
        normal, coupling = np.zeros((own.stores, own.stores)), np.zeros((own.stores, own.border))
        coupling[:, own.border - own.stores :] = np.eye(own.stores)
        longest = int(np.diff(own.starts).max())
        blocks = max(BUFFER_ROWS // (longest * own.balances), 1)
        by_step = np.empty((blocks * longest, own.balances, own.sizes))
        by_block = np.empty((blocks, own.stores, own.border))
        for first in range(0, last + 1, blocks):
            end = min(first + blocks, last + 1)
            _factorise(
                first, end, own.starts, own.hours, self.columns, self.values, self.lower,
                flows.theta, flows.follows, own.flows.owner, own.flows.share,
                levels.theta, levels.follows, own.levels.owner, own.levels.share,
                own.supply, own.supply_row, own.supply_owner,
                normal, coupling, self.of_steps, self.linked, self.of_blocks, by_step, by_block,
            )  # fmt: skip
            rows = by_step[: own.starts[min(end, last)] - own.starts[first]].reshape(-1, own.sizes)
            schur[: own.sizes, : own.sizes] += rows.T @ rows
            rows = by_block[: end - first].reshape(-1, own.border)
            schur += rows.T @ rows
        return schur

    def solve(self, balances: Array, stores: Array) -> tuple[Array, Array]:
        """The normal equations' solution for a row a step and a row a block."""
        balances, stores = balances.copy(), stores.copy()
        factor = self.lower, self.of_steps, self.linked, self.of_blocks, self.level_theta
        _solve(self.stencil.starts, *factor, balances, stores)
        return balances, stores


def _pattern(matrix: np.ndarray) -> Pattern:
    """Unsigned, which spares the compiled loops a test for indices from the end."""
    row, column = np.nonzero(matrix)
    starts = np.searchsorted(row, np.arange(len(matrix) + 1))
    return starts.astype(np.uintp), column.astype(np.uintp)


@compiled
def _inverse_root(diagonal: float, taken: float) -> float:
    """Of a pivot, which rounding or a row without flows could bring to zero."""
    least = 1e-15 * abs(diagonal) + (1e-14 if diagonal else REGULARISATION)
    return float(1 / np.sqrt(abs(diagonal - taken) + least))


@compiled
def _factorise_step(
    lower: Pattern, normal: Array, factor: Array, reduced: Array, linked: Array
) -> None:
    """Fill `factor`, and multiply `reduced` and `linked` by its inverse."""
    starts, columns = lower
    for i in range(len(normal)):
        taken = 0.0
        for p in range(np.intp(starts[i]), np.intp(starts[i + 1]) - 1):
            j = np.intp(columns[p])
            entry = normal[i, j]
            for q in range(np.intp(starts[j]), np.intp(starts[j + 1]) - 1):
                entry -= normal[i, columns[q]] * factor[q]
            factor[p] = normal[i, j] = entry = entry * normal[j, j]
            taken += entry * entry
            for k in range(reduced.shape[1]):
                reduced[i, k] -= entry * reduced[j, k]
            for k in range(linked.shape[1]):
                linked[i, k] -= entry * linked[j, k]
        scale = _inverse_root(normal[i, i], taken)
        factor[np.intp(starts[i + 1]) - 1] = normal[i, i] = scale
        for k in range(reduced.shape[1]):
            reduced[i, k] *= scale
        for k in range(linked.shape[1]):
            linked[i, k] *= scale


@compiled
def _factorise_block(normal: Array, inverse: Array) -> None:
    """The inverse of the Cholesky factor of `normal`, whose lower triangle is overwritten."""
    inverse.fill(0.0)
    for i in range(len(normal)):
        taken, inverse[i, i] = 0.0, 1.0
        for j in range(i):
            entry = normal[i, j]
            for k in range(j):
                entry -= normal[i, k] * normal[j, k]
            normal[i, j] = entry = entry * inverse[j, j]
            taken += entry * entry
            for k in range(j + 1):
                inverse[i, k] -= entry * inverse[j, k]
        scale = _inverse_root(normal[i, i], taken)
        for k in range(i + 1):
            inverse[i, k] *= scale


@compiled
def _kept_share(weight: float, store: int, inverse: Array, bare: Array) -> float:
    """1 - `weight` times a diagonal entry of the `inverse` of `bare` plus the levels' weights.

    A level far from its limits has so large a weight that this difference would be all rounding,
    and the store would seem to leak. The inverse times `bare` has the same diagonal.
    """
    share = 1 - weight * inverse[store, store]
    if share < 1e-3:
        share = 0.0
        for k in range(len(bare)):
            share += inverse[store, k] * bare[store, k]
    return float(share)


@compiled
def _factorise(
    first: int, end: int, starts: Index, hours: Array, columns: Pattern, values: Array,
    lower: Pattern, theta: Array, follows: Array, owner: Index, share: Array,
    level_theta: Array, level_follows: Array, level_owner: Index, depth: Array,
    supply: Array, supply_row: Index, supply_owner: Index,
    normal: Array, coupling: Array, of_steps: Array, linked: Array, of_blocks: Array,
    by_step: Array, by_block: Array,
) -> None:  # fmt: skip
    """These blocks. `by_step` and `by_block` get the factor's inverse times the border's columns.

    `normal` and `coupling` are the stores' rows, and carry what each block passes to the next.
    """
    (stores, border), (_, balances, sizes), last = coupling.shape, by_step.shape, len(starts) - 1
    own, square = np.empty((balances, balances)), np.empty((stores, stores))
    bare = np.empty((stores, stores))
    taken, passed = np.empty((stores, sizes)), np.empty((stores, border))
    (pointer, row), offset = columns, starts[first]
    for block in range(first, end):
        begin, stop = starts[block], starts[min(block + 1, last)]
        for t in range(begin, stop):
            reduced, beside = by_step[t - offset], linked[t]
            own.fill(0.0)
            beside.fill(0.0)
            reduced.fill(0.0)
            for j in range(len(owner)):
                weight, follow = theta[t, j], follows[t, j] * share[j]
                for p in range(pointer[j], pointer[j + 1]):
                    store = np.intp(row[p]) - balances
                    if store < 0:
                        reduced[row[p], owner[j]] += values[p] * follow
                        for q in range(pointer[j], p + np.uintp(1)):
                            own[row[p], row[q]] += values[p] * weight * values[q]
                        continue
                    coupling[store, owner[j]] += hours[t] * values[p] * follow
                    for q in range(pointer[j], p + np.uintp(1)):
                        product = hours[t] * values[p] * weight * values[q]
                        if np.intp(row[q]) < balances:
                            beside[row[q], store] += product
                        else:
                            normal[store, np.intp(row[q]) - balances] += product * hours[t]
            for g in range(len(supply_row)):
                if supply_row[g] < balances:
                    reduced[supply_row[g], supply_owner[g]] += supply[t, g]
                else:
                    coupling[supply_row[g] - balances, supply_owner[g]] += supply[t, g] * hours[t]
            _factorise_step(lower, own, of_steps[t], reduced, beside)
        if not stores:
            continue
        if block < last:
            rows = (stop - begin) * balances
            beside = linked[begin:stop].reshape(rows, stores)
            np.dot(beside.T, beside, square)
            np.dot(beside.T, by_step[begin - offset : stop - offset].reshape(rows, sizes), taken)
            for s in range(stores):
                for k in range(s + 1):
                    normal[s, k] = bare[s, k] = bare[k, s] = normal[s, k] - square[s, k]
                for k in range(sizes):
                    coupling[s, k] -= taken[s, k]
                normal[s, s] += level_theta[block, s]
                coupling[s, level_owner[s]] -= level_follows[block, s] * depth[s]
        else:
            for s in range(stores):
                coupling[s, border - stores + s] -= 1.0
        inverse, reduced = of_blocks[block], by_block[block - first]
        _factorise_block(normal, inverse)
        np.dot(inverse, coupling, reduced)
        if block < last:
            np.dot(inverse.T, inverse, square)
            np.dot(inverse.T, reduced, passed)
            for s in range(stores):
                weight = level_theta[block, s]
                for k in range(s):
                    entry = -weight * square[s, k] * level_theta[block, k]
                    normal[s, k] = entry if abs(entry) > NEGLIGIBLE else 0.0
                for k in range(border):
                    entry = weight * passed[s, k]
                    coupling[s, k] = entry if abs(entry) > NEGLIGIBLE else 0.0
                normal[s, s] = weight * _kept_share(weight, s, square, bare)
                coupling[s, level_owner[s]] += level_follows[block, s] * depth[s]


@compiled
def _solve_block(of_blocks: Array, block: int, vector: Array, work: Array) -> None:
    """Multiply `vector` by a block's inverse factor and then by its transpose."""
    for i in range(len(vector)):
        total = 0.0
        for k in range(i + 1):
            total += of_blocks[block, i, k] * vector[k]
        work[i] = total
    for i in range(len(vector)):
        vector[i], entry = 0.0, work[i]
        for k in range(i + 1):
            vector[k] += of_blocks[block, i, k] * entry


@compiled
def _solve(
    starts: Index, lower: Pattern, of_steps: Array, linked: Array, of_blocks: Array,
    level_theta: Array, balances: Array, stores: Array,
) -> None:  # fmt: skip
    last, count, width = len(starts) - 1, stores.shape[1], balances.shape[1]
    (pointer, column), one = lower, np.uintp(1)
    vector, work = np.zeros(count), np.zeros(count)
    for block in range(last + 1):
        for s in range(count):
            vector[s] = stores[block, s] + (level_theta[block - 1, s] * vector[s] if block else 0.0)
        for t in range(starts[block], starts[min(block + 1, last)]):
            for i in range(width):
                total = balances[t, i]
                for p in range(pointer[i], pointer[i + 1] - one):
                    total -= of_steps[t, p] * balances[t, column[p]]
                balances[t, i] = total = total * of_steps[t, pointer[i + 1] - one]
                for s in range(count):
                    vector[s] -= linked[t, i, s] * total
        _solve_block(of_blocks, block, vector, work)
        for s in range(count):
            stores[block, s] = vector[s]
    for block in range(last - 1, -1, -1):
        for s in range(count):
            vector[s] *= level_theta[block, s]
        _solve_block(of_blocks, block, vector, work)
        for s in range(count):
            stores[block, s] = vector[s] = vector[s] + stores[block, s]
        for t in range(starts[block], starts[block + 1]):
            for i in range(width - 1, -1, -1):
                total = balances[t, i]
                for s in range(count):
                    total -= linked[t, i, s] * vector[s]
                balances[t, i] = total = total * of_steps[t, pointer[i + 1] - one]
                for p in range(pointer[i], pointer[i + 1] - one):
                    balances[t, column[p]] -= of_steps[t, p] * total
