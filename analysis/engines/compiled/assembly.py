"""Gathering elements into linear matrices and nonlinear parts, over every node's degrees of freedom."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fragilis.analysis.engines.compiled.materials import Term
from fragilis.analysis.engines.compiled.rayleigh import Rayleigh
from fragilis.models.backend import OpenSees
from fragilis.models.ties import Combination
from fragilis.motions.units import Array


@dataclass(frozen=True)
class Spring:
    """A material at one strain. Its stress times `volume` does work on that strain."""

    strain: Combination
    terms: tuple[Term, ...]
    volume: float
    damping: Rayleigh


@dataclass(frozen=True)
class Chord:
    """P-delta: a shear N Δ / L. N, positive in tension, is `gravity_force` plus the change in `axial_force`."""

    axial_force: Combination
    offset: Combination
    gravity_force: float
    length: float
    damping: Rayleigh


@dataclass(frozen=True)
class Corotational:
    """A member that turns with its chord. Spring number `spring` gives its axial force."""

    motions: list[Combination]
    """The far end's from the near one's, along and across the undeformed member, and the two ends' rotations."""
    spring: int
    bending: Array
    """The end moments from the end rotations about the chord."""
    length: float
    damping: Rayleigh


class Sum:
    """A square matrix, as a sum of products of two combinations."""

    def __init__(self) -> None:
        self.left: list[Combination] = []
        self.right: list[Combination] = []
        self.factors: list[float] = []

    def add(self, rows: list[Combination], matrix: Array) -> None:
        for first, second in zip(*np.nonzero(matrix), strict=True):
            self.left.append(rows[first])
            self.right.append(rows[second])
            self.factors.append(matrix[first, second])


class Assembly:
    def __init__(self, ops: OpenSees) -> None:
        self.ops = ops
        self.dofs = [(node, dof + 1) for node in ops.getNodeTags() for dof in range(len(ops.nodeDisp(node)))]
        self.index = {dof: number for number, dof in enumerate(self.dofs)}
        self.mass, self.damping, self.stiffness = Sum(), Sum(), Sum()
        self.springs: list[Spring] = []
        self.chords: list[Chord] = []
        self.members: list[Corotational] = []
        self.deformations: dict[int, list[Combination]] = {}
        """Of each link, one for each of its materials."""
        self.materials: set[int] = set()
        """The tags of those in use."""

    def add_mass(self, rows: list[Combination], mass: Array, factors: Rayleigh) -> None:
        self.mass.add(rows, mass)
        self.damping.add(rows, factors.mass * mass)

    def add_linear(self, rows: list[Combination], stiffness: Array, factors: Rayleigh) -> None:
        self.stiffness.add(rows, stiffness)
        self.damping.add(rows, (factors.current + factors.initial + factors.committed) * stiffness)

    def add_spring(self, spring: Spring) -> None:
        stiffness = np.array([[spring.volume * sum(term.initial_tangent for term in spring.terms)]])
        if all(term.linear for term in spring.terms):
            self.add_linear([spring.strain], stiffness, spring.damping)
        else:
            self.springs.append(spring)
            self.damping.add([spring.strain], spring.damping.initial * stiffness)

    def rows(self, combinations: list[Combination]) -> sparse.csr_matrix:
        starts = np.cumsum([0, *map(len, combinations)])
        columns = np.array([self.index[dof] for row in combinations for dof in row], dtype=int)
        weights = np.array([weight for row in combinations for weight in row.values()], dtype=float)
        matrix = sparse.csr_matrix((weights, columns, starts), shape=(len(combinations), len(self.dofs)))
        matrix.eliminate_zeros()
        return matrix

    def matrix(self, total: Sum) -> sparse.csr_matrix:
        weighted = self.rows(total.right).multiply(np.array(total.factors)[:, None])
        return sparse.csr_matrix(self.rows(total.left).T @ weighted)


def combine(*terms: tuple[float, Combination]) -> Combination:
    total: Combination = {}
    for factor, combination in terms:
        for dof, weight in combination.items():
            total[dof] = total.get(dof, 0.0) + factor * weight
    return total
