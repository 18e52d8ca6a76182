"""Sparse products and an LDLᵀ factorisation, for use inside compiled code, where SciPy cannot be called."""

import heapq
from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy.sparse import csr_matrix

from fragilis.motions.units import Array

Indices = NDArray[Any]
INDEX = np.uint32  # unsigned, which spares numba a test for a negative index at each use


class Rows(NamedTuple):
    """A matrix in compressed rows."""

    starts: Indices
    columns: Indices
    values: Array


class Pattern(NamedTuple):
    """Where a factor's lower triangle is not zero, by columns, with the diagonal first in each."""

    starts: Indices
    rows: Indices
    targets: Indices
    """The entry that each product of the elimination is taken from, in the order that they arise."""


def compressed(matrix: Any) -> Rows:
    rows = csr_matrix(matrix)
    rows.eliminate_zeros()
    return Rows(rows.indptr.astype(INDEX), rows.indices.astype(INDEX), rows.data.astype(float))


def minimum_degree(coupled: csr_matrix) -> tuple[list[int], Pattern]:
    """An order of elimination that makes little fill (Tinney and Walker 1967), and the factor's pattern in it."""
    size = coupled.shape[0]
    neighbours = [set(row) - {number} for number, row in enumerate(coupled.tolil().rows)]
    waiting = [(len(others), number) for number, others in enumerate(neighbours)]
    heapq.heapify(waiting)
    place: dict[int, int] = {}
    while waiting:
        degree, pivot = heapq.heappop(waiting)
        if pivot in place or degree != len(neighbours[pivot]):
            continue
        place[pivot] = len(place)
        for other in neighbours[pivot]:
            neighbours[other] |= neighbours[pivot]
            neighbours[other] -= {other, pivot}
            heapq.heappush(waiting, (len(neighbours[other]), other))

    columns = [sorted(place[row] for row in {pivot, *neighbours[pivot]}) for pivot in place]
    starts = np.cumsum([0, *map(len, columns)]).astype(INDEX)
    pattern = Pattern(starts, np.concatenate(columns).astype(INDEX), np.zeros(0, INDEX))
    pairs = []
    for column in columns:
        below = np.array(column[1:], dtype=int)
        first, second = np.triu_indices(len(below))
        pairs.append(below[first] * size + below[second])
    target_columns, target_rows = np.divmod(np.concatenate(pairs), size)
    return list(place), pattern._replace(targets=positions(pattern, target_rows, target_columns))


def positions(pattern: Pattern, rows: Indices, columns: Indices) -> Indices:
    """Where these entries of the lower triangle are kept."""
    size = len(pattern.starts) - 1
    kept = np.repeat(np.arange(size), np.diff(pattern.starts.astype(int))) * size + pattern.rows
    return np.searchsorted(kept, columns.astype(int) * size + rows).astype(INDEX)


@njit(cache=True)
def add_product(total: Array, factor: float, matrix: Rows, vector: Array) -> None:
    starts, columns, values = matrix
    for row in range(len(starts) - 1):
        product = 0.0
        for entry in range(starts[row], starts[row + 1]):
            product += values[entry] * vector[columns[entry]]
        total[row] += factor * product


@njit(cache=True)
def add_transposed_product(total: Array, factor: float, matrix: Rows, vector: Array) -> None:
    starts, columns, values = matrix
    for row in range(len(starts) - 1):
        weight = factor * vector[row]
        for entry in range(starts[row], starts[row + 1]):
            total[columns[entry]] += values[entry] * weight


@njit(cache=True, error_model="numpy")
def factorise(pattern: Pattern, values: Array) -> None:
    """Replace a symmetric matrix by L below the diagonal, and by the inverse of D on it. There is no pivoting."""
    starts, _, targets = pattern
    one = INDEX(1)
    product = 0
    for column in range(len(starts) - 1):
        diagonal, end = starts[column], starts[column + 1]
        inverse = 1 / values[diagonal]
        values[diagonal] = inverse
        for entry in range(diagonal + one, end):
            multiplier = values[entry] * inverse
            for other in range(entry, end):
                values[targets[product]] -= multiplier * values[other]
                product += 1
            values[entry] = multiplier


@njit(cache=True)
def solve(pattern: Pattern, factor: Array, vector: Array) -> None:
    """Replace the loads by the displacements."""
    starts, rows, _ = pattern
    one = INDEX(1)
    for column in range(len(vector)):
        known = vector[column]
        for entry in range(starts[column] + one, starts[column + 1]):
            vector[rows[entry]] -= factor[entry] * known
    for column in range(len(vector) - 1, -1, -1):
        value = vector[column] * factor[starts[column]]
        for entry in range(starts[column] + one, starts[column + 1]):
            value -= factor[entry] * vector[rows[entry]]
        vector[column] = value
