"""The nonlinear parts as arrays, and their forces and tangents at given deformations.

Deformations come in one list: a strain for each spring, an axial force and an offset for each chord, and four motions
for each corotational member. Tangents come likewise: one for a spring, one for a chord, and sixteen for a member.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from fragilis.analysis.engines.compiled.assembly import Chord, Corotational, Spring
from fragilis.analysis.engines.compiled.laws.table import LAWS, respond
from fragilis.analysis.engines.compiled.sparse import INDEX, Indices
from fragilis.motions.units import Array

FAILED_TANGENT = 1e-8  # of the initial one, so that a node which has lost its spring still has a stiffness


class Parts(NamedTuple):
    springs: int
    term_springs: Indices
    term_laws: Indices
    term_parameters: Array
    term_constants: Array
    """For each term: its factor times its spring's volume, its lowest and highest strain, and its failed tangent."""
    chord_lengths: Array
    member_springs: Indices
    member_lengths: Array
    member_bending: Array
    tangent_rows: Indices
    tangent_columns: Indices
    """Each tangent is the rate of the force at its row with the deformation at its column."""
    current_damping: Array
    committed_damping: Array
    """For each tangent, Rayleigh's factors on it."""


class Response(NamedTuple):
    forces: Array
    tangents: Array
    histories: Array
    """A row for each term: its law's state, and last whether it has failed."""


def packed(springs: list[Spring], chords: list[Chord], members: list[Corotational]) -> tuple[Parts, Response]:
    """With their response before any strain."""
    terms = [(number, spring, term) for number, spring in enumerate(springs) for term in spring.terms]
    parameters = np.zeros((len(terms), max((len(term.parameters) for _, _, term in terms), default=0)))
    histories = np.zeros((len(terms), 1 + max((LAWS[term.law].STATE for _, _, term in terms), default=0)))
    constants = np.zeros((len(terms), 4))
    for row, (_, spring, term) in enumerate(terms):
        parameters[row, : len(term.parameters)] = term.parameters
        histories[row, : LAWS[term.law].STATE] = LAWS[term.law].virgin(term.parameters)
        failed = FAILED_TANGENT * term.initial_tangent * spring.volume
        constants[row] = term.factor * spring.volume, term.lowest, term.highest, failed

    tangents = [(number, number, spring.damping) for number, spring in enumerate(springs)]
    first = len(springs)
    for chord in chords:
        tangents.append((first + 1, first + 1, chord.damping))
        first += 2
    for member in members:
        tangents += [(first + row, first + column, member.damping) for row in range(4) for column in range(4)]
        first += 4
    parts = Parts(
        springs=len(springs),
        term_springs=np.array([number for number, _, _ in terms], INDEX),
        term_laws=np.array([list(LAWS).index(term.law) for _, _, term in terms], INDEX),
        term_parameters=parameters,
        term_constants=constants,
        chord_lengths=np.array([chord.length for chord in chords], float),
        member_springs=np.array([member.spring for member in members], INDEX),
        member_lengths=np.array([member.length for member in members], float),
        member_bending=np.array([member.bending for member in members], float).reshape(-1, 2, 2),
        tangent_rows=np.array([row for row, _, _ in tangents], INDEX),
        tangent_columns=np.array([column for _, column, _ in tangents], INDEX),
        current_damping=np.array([damping.current for _, _, damping in tangents], float),
        committed_damping=np.array([damping.committed for _, _, damping in tangents], float),
    )
    return parts, Response(np.zeros(first), np.zeros(len(tangents)), histories)


def deformed(parts: Parts, committed: Response, deformations: Array) -> Response:
    """The response after one more step, for use outside the compiled loop."""
    trial = Response(*(array.copy() for array in committed))
    determine(parts, committed, trial, deformations.copy())
    return trial


@njit(cache=True, error_model="numpy")
def determine(parts: Parts, committed: Response, trial: Response, deformations: Array) -> None:
    """Fill `trial`. The strains of the members' own springs are written into `deformations`."""
    springs, chords = parts.springs, len(parts.chord_lengths)
    first_member = springs + 2 * chords
    for member, length in enumerate(parts.member_lengths):
        along = deformations[first_member + 4 * member]
        across = deformations[first_member + 4 * member + 1]
        # Written so that a small strain is not the difference of two nearly equal lengths.
        stretch = (along * (2 * length + along) + across**2) / (math.hypot(length + along, across) + length)
        deformations[parts.member_springs[member]] = stretch / length

    _springs(parts, committed, trial, deformations)
    for chord, length in enumerate(parts.chord_lengths):
        row = springs + 2 * chord
        stiffness = deformations[row] / length
        trial.forces[row + 1] = stiffness * deformations[row + 1]
        trial.tangents[springs + chord] = stiffness
    for member in range(len(parts.member_lengths)):
        _member(parts, trial, deformations, member, first_member + 4 * member, springs + chords + 16 * member)


@njit(cache=True, error_model="numpy")
def _springs(parts: Parts, committed: Response, trial: Response, strains: Array) -> None:
    forces, tangents, histories = trial
    before, constants, parameters = committed.histories, parts.term_constants, parts.term_parameters
    for spring in range(parts.springs):
        forces[spring] = 0.0
        tangents[spring] = 0.0
    for term, spring in enumerate(parts.term_springs):
        strain = strains[spring]
        intact = before[term, -1] == 0 and constants[term, 1] < strain < constants[term, 2]
        histories[term, -1] = 0.0 if intact else 1.0
        if intact:
            stress, tangent = respond(parts.term_laws[term], parameters[term], before[term], histories[term], strain)
            forces[spring] += constants[term, 0] * stress
            tangents[spring] += constants[term, 0] * tangent
        else:
            tangents[spring] += constants[term, 3]


@njit(cache=True, error_model="numpy")
def _member(parts: Parts, trial: Response, deformations: Array, member: int, row: int, first_tangent: int) -> None:
    """The corotational beam of Crisfield (1991), Non-linear Finite Element Analysis, volume 1, section 7.3."""
    length, spring = parts.member_lengths[member], parts.member_springs[member]
    run, rise = length + deformations[row], deformations[row + 1]
    chord = math.hypot(run, rise)
    turn = math.atan2(rise, run)
    near, far = deformations[row + 2] - turn, deformations[row + 3] - turn
    near_stiffness = parts.member_bending[member, 0, 0]
    far_stiffness = parts.member_bending[member, 1, 1]
    carry_over = parts.member_bending[member, 0, 1]
    near_moment = near_stiffness * near + carry_over * far
    far_moment = carry_over * near + far_stiffness * far
    axial_force = trial.forces[spring] / length
    axial_stiffness = trial.tangents[spring] / length**2
    shear = (near_moment + far_moment) / chord

    # How the stretch, the offset across the chord and each end's rotation change with the four motions.
    cosine, sine = run / chord, rise / chord
    stretches = (cosine, sine, 0.0, 0.0)
    offsets = (-sine, cosine, 0.0, 0.0)
    nears = (sine / chord, -cosine / chord, 1.0, 0.0)
    fars = (sine / chord, -cosine / chord, 0.0, 1.0)
    for i in range(4):
        trial.forces[row + i] = axial_force * stretches[i] + near_moment * nears[i] + far_moment * fars[i]
        for j in range(4):
            material = axial_stiffness * stretches[i] * stretches[j]
            material += nears[i] * (near_stiffness * nears[j] + carry_over * fars[j])
            material += fars[i] * (carry_over * nears[j] + far_stiffness * fars[j])
            geometric = axial_force * offsets[i] * offsets[j]
            geometric += shear * (stretches[i] * offsets[j] + offsets[i] * stretches[j])
            trial.tangents[first_tangent + 4 * i + j] = material + geometric / chord
