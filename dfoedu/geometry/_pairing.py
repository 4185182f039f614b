"""The assignment problem, by the Hungarian method in the form of shortest paths."""

import numpy as np

from dfoedu.core import Matrix

NOBODY = -1


def least_pairing(costs: Matrix) -> float:
    """The least sum of entries of a square matrix that takes one from each row and each column."""
    n = len(costs)
    owner = np.full(n, NOBODY)  # the row that has each column
    prices = np.zeros(n)  # with these taken off the costs, no owner would rather have another column
    for row in range(n):
        # The new row takes a column, whose owner takes another, and so on to a free one. Find the cheapest such chain.
        total, previous, unseen = costs[row] - prices, np.full(n, NOBODY), np.full(n, True)
        column = total.argmin()
        while owner[column] != NOBODY:
            unseen[column] = False
            offers = costs[owner[column]] - prices
            onward = total[column] + offers - offers[column]
            cheaper = unseen & (onward < total)
            total[cheaper], previous[cheaper] = onward[cheaper], column
            column = np.flatnonzero(unseen)[total[unseen].argmin()]
        prices[~unseen] += total[~unseen] - total[column]
        while previous[column] != NOBODY:
            owner[column] = owner[previous[column]]
            column = previous[column]
        owner[column] = row
    return float(costs[owner, np.arange(n)].sum())
