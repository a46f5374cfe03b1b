"""Chronological steps of unequal length: long where neighbouring hours are alike."""

import numpy as np
from numpy.typing import NDArray

from nlh2.algebra.hourly import Array


class Steps:
    """Merges neighbouring hours, those first that lose the least (Ward's criterion).

    `features` has a row an hour. The sets of steps are nested: a finer one splits a coarser one.
    """

    def __init__(self, features: Array) -> None:
        self.horizon = count = len(features)
        sums, starts, height = features * 1.0, np.arange(count), np.zeros(count)
        below = np.zeros(count)  # the greatest loss of the merges within each step
        while len(starts) > 1:
            lengths = np.diff(starts, append=count)
            distance = (np.diff(sums / lengths[:, None], axis=0) ** 2).sum(axis=1)
            # The small constant keeps steps even where nothing tells the hours apart.
            loss = (distance + 1e-6) * lengths[1:] * lengths[:-1] / (lengths[1:] + lengths[:-1])
            # All edges that lose less than both their neighbours go at once. Of nearly equal
            # ones every other goes, or a smooth series would lose one edge a round.
            rank = np.floor(8 * np.log(loss)) + np.arange(len(loss)) % 2 / 2
            padded = np.pad(rank, 1, constant_values=np.inf)
            is_least = (rank < padded[:-2]) & (rank < padded[2:])
            edges = np.flatnonzero(is_least & (rank <= np.quantile(rank, 0.3) + 10))
            below[edges] = np.max([loss[edges], below[edges], below[edges + 1]], axis=0) * (
                1 + 1e-9
            )
            height[starts[edges + 1]] = below[edges]
            sums[edges] += sums[edges + 1]
            kept = np.delete(np.arange(len(starts)), edges + 1)
            sums, starts, below = sums[kept], starts[kept], below[kept]
        self._merged = np.argsort(height[1:], kind="stable") + 1

    def hours(self, count: int) -> NDArray[np.int64]:
        """The length of each of `count` steps."""
        starts = np.sort(self._merged[max(self.horizon - count, 0) :])
        return np.diff(starts, prepend=0, append=self.horizon)
