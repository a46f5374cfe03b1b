"""The inner loops of a banded block: Cholesky within an envelope, and sparse products.

Row i of the factor is stored from its first nonzero column `first`[i] to the diagonal, and entry
(i, j) lies at `base`[i] + j. Rows ordered by time give a narrow band, and the few that span a
month or close the year are long rows in it. The diagonal is stored inverted.

The flows' matrix is by columns: `starts`, `places` and `entries`. They come in runs of one size:
run k lies between `ends`[k] and `ends`[k + 1], and its size is `owners`[k].
Indices are unsigned, which spares the check for negative ones.
"""

from typing import Any

import numpy as np

from nlh2.solvers.backends.compiling import compiled

Data = Any
ONE = np.uint64(1)
SINGULAR = 1e-15
"""A pivot below this share of its diagonal entry is rounding, and is raised to it."""


@compiled
def first_columns(starts: Data, places: Data, count: int) -> Data:
    """For each row, the first that shares a flow with it."""
    first = np.arange(count).astype(np.uint64)
    for j in range(len(starts) - 1):
        for p in range(starts[j], starts[j + 1]):
            first[places[p]] = min(first[places[p]], places[starts[j]])
    return first


@compiled
def price(starts: Data, places: Data, entries: Data, duals: Data, worth: Data) -> None:
    """What the rows pay for each flow."""
    p = np.uint64(0)
    for j in range(len(worth)):
        total, end = 0.0, starts[j + 1]
        while p < end:  # a counted loop would be vectorised, which is slower on so few entries
            total += entries[p] * duals[places[p]]
            p += ONE
        worth[j] = total


@compiled
def subtract(starts: Data, places: Data, entries: Data, flows: Data, rows: Data) -> None:
    """Take from each row what the flows add to it."""
    p = np.uint64(0)
    for j in range(len(flows)):
        flow, end = flows[j], starts[j + 1]
        while p < end:
            rows[places[p]] -= entries[p] * flow
            p += ONE


@compiled
def spread(ends: Data, owners: Data, share: Data, sizes: Data, out: Data) -> None:
    """Each flow's share of its size."""
    for run, size in enumerate(owners):
        value = sizes[size]
        for j in range(ends[run], ends[run + 1]):
            out[j] = share[j] * value


@compiled
def gather(ends: Data, owners: Data, share: Data, values: Data, power: int, count: int) -> Data:
    """The sum over each size's flows, weighted by their share or its square."""
    sums = np.zeros(count)
    for run, size in enumerate(owners):
        total = 0.0
        for j in range(ends[run], ends[run + 1]):
            total += values[j] * share[j] * (share[j] if power == 2 else 1.0)
        sums[size] += total
    return sums


@compiled
def assemble(
    starts: Data, places: Data, entries: Data, ends: Data, owners: Data, share: Data, base: Data,
    theta: Data, follows: Data, normal: Data, border: Data,
) -> None:  # fmt: skip
    """Add each flow to the normal equations and to their border."""
    p = np.uint64(0)
    for run, size in enumerate(owners):
        for j in range(ends[run], ends[run + 1]):
            tied, weight, first, end = follows[j] * share[j], theta[j], p, starts[j + ONE]
            while p < end:
                row, entry, q = places[p], entries[p], first
                border[row, size] += entry * tied
                while q <= p:
                    normal[base[row] + places[q]] += weight * entry * entries[q]
                    q += ONE
                p += ONE


@compiled
def factorise(first: Data, base: Data, normal: Data, border: Data) -> None:
    """Overwrite `normal` with its factor L, and `border` with the inverse of L times it."""
    for i in range(np.uint64(len(first))):
        at, pivot = base[i], normal[base[i] + i]
        least = SINGULAR * pivot + 1e-14
        for j in range(first[i], i):
            entry, other = normal[at + j], base[j]
            for k in range(max(first[i], first[j]), j):
                entry -= normal[at + k] * normal[other + k]
            entry *= normal[other + j]
            if abs(entry) < 1e-60:  # a long row decays into numbers that processors are slow on
                normal[at + j] = 0.0
                continue
            normal[at + j] = entry
            pivot -= entry * entry
            for size in range(border.shape[1]):
                border[i, size] -= entry * border[j, size]
        inverse = 1 / np.sqrt(max(pivot, 0.0) + least)
        normal[at + i] = inverse
        for size in range(border.shape[1]):
            border[i, size] = border[i, size] * inverse + 1e-80


@compiled
def forward(first: Data, base: Data, normal: Data, side: Data) -> None:
    """Solve with L in place."""
    for i in range(np.uint64(len(first))):
        total = side[i]
        for j in range(first[i], i):
            total -= normal[base[i] + j] * side[j]
        side[i] = total * normal[base[i] + i]


@compiled
def backward(first: Data, base: Data, normal: Data, side: Data) -> None:
    """Solve with L transposed in place."""
    for back in range(len(first)):
        i = np.uint64(len(first) - 1 - back)
        side[i] *= normal[base[i] + i]
        solved = side[i]
        for j in range(first[i], i):
            side[j] -= normal[base[i] + j] * solved
