"""The discrete equations of the model that stands in OpenSees, from the trace of its commands."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fragilis.analysis.engines.compiled import outputs
from fragilis.analysis.engines.compiled.assembly import Assembly
from fragilis.analysis.engines.compiled.elements import ELEMENTS, Element
from fragilis.analysis.engines.compiled.kernel import Outputs, Scheme, System
from fragilis.analysis.engines.compiled.parts import Parts, Response, deformed, packed
from fragilis.analysis.engines.compiled.rayleigh import Factors
from fragilis.analysis.engines.compiled.sparse import Pattern, compressed, minimum_degree, positions
from fragilis.analysis.engines.compiled.trace import Trace
from fragilis.analysis.engines.compiled.unsupported import Unsupported
from fragilis.analysis.engines.direct.readings import Readings
from fragilis.analysis.engines.signals import Layout
from fragilis.models.backend import OpenSees
from fragilis.models.structure import Command, Structure
from fragilis.models.ties import dependent_dofs, fixed_dofs, tied_pairs
from fragilis.motions.units import Array

GRAVITY_STEPS = 10


@dataclass(frozen=True, eq=False)
class Equations:
    system: System
    parts: Parts
    outputs: Outputs
    scheme: Scheme
    deformations: Array
    response: Response
    """These two are under gravity."""
    at_rest: Array
    """The signals under gravity."""
    offsets: Array
    ground_shares: Array
    """These two are added to what `outputs` give."""
    layout: Layout
    g: float

    @property
    def size(self) -> int:
        return len(self.system.pattern.starts) - 1


def assembled(ops: OpenSees, trace: Trace, rayleigh: tuple[float, float] | None) -> Assembly:
    """Every element and mass. `rayleigh` is the study's own damping, if it has any."""
    if trace.unknown:
        raise Unsupported(f"it does not know {trace.unknown[0]}")
    nodes = ops.getNodeTags()
    if any(len(ops.nodeCoord(node)) > 2 for node in nodes):
        raise Unsupported("it does not know models in three dimensions")
    commands = trace.given("element")
    for kind, *_ in commands:
        if kind not in ELEMENTS:
            raise Unsupported(f"it does not know element {kind}")
    if any(any(ops.nodeVel(node)) or any(ops.nodeAccel(node)) for node in nodes):
        raise Unsupported("the model is left in motion by an analysis of its own")

    assembly, factors = Assembly(ops), Factors(trace, rayleigh)
    for node in nodes:
        masses = ops.nodeMass(node)
        assembly.add_mass([{(node, dof + 1): 1.0} for dof in range(len(masses))], np.diag(masses), factors.nodes[node])
    for command in commands:
        kind, tag = command[:2]
        try:
            ELEMENTS[kind](Element(assembly, trace, command, factors.elements[tag]))
        except Unsupported:
            raise
        except (ValueError, KeyError, IndexError):
            raise Unsupported(f"it does not know the form in which element {kind} {tag} is given") from None
    return assembly


def equations_of(assembly: Assembly, trace: Trace, structure: Structure) -> Equations:
    parts, virgin = packed(assembly.springs, assembly.chords, assembly.members)
    compatibility, deformations = _deformations(assembly)
    response = virgin
    for step in range(1, GRAVITY_STEPS + 1):
        response = deformed(parts, response, deformations * step / GRAVITY_STEPS)

    mass, damping, stiffness = map(assembly.matrix, (assembly.mass, assembly.damping, assembly.stiffness))
    free = _free_motions(assembly, trace)
    coupled = abs(mass) + abs(damping) + abs(stiffness)
    coupled += abs(compatibility[parts.tangent_rows]).T @ abs(compatibility[parts.tangent_columns])
    order, pattern = minimum_degree(sparse.csr_matrix(abs(free).T @ (coupled + coupled.T) @ abs(free)))
    free = free[:, order]
    matrices = [free.T @ matrix @ free for matrix in (mass, damping, stiffness)]
    with_the_ground = np.array([[dof == axis for axis in structure.directions] for _, dof in assembly.dofs], float)
    inertia = mass @ with_the_ground
    free_compatibility = sparse.csr_matrix(compatibility @ free)
    system = System(
        mass=compressed(matrices[0]),
        damping=compressed(matrices[1]),
        stiffness=compressed(matrices[2]),
        compatibility=compressed(free_compatibility),
        ground_load=compressed(-(free.T @ inertia).T),
        gravity_forces=response.forces,
        pattern=pattern,
        triangles=np.array([_triangle(pattern, matrix) for matrix in matrices]),
        spread=compressed(_spread(pattern, parts, free_compatibility)),
    )

    signals = Layout.signals(structure.demands)
    reactions = outputs.weights(assembly, signals, "nodeReaction")
    on_displacements = outputs.weights(assembly, signals, "nodeDisp") + reactions @ stiffness
    on_accelerations = outputs.weights(assembly, signals, "nodeAccel")
    on_forces = reactions @ compatibility.T
    readings = Readings(assembly.ops, signals, structure.directions)
    readings.take()
    at_rest = readings.block(np.zeros((len(structure.directions), 1)))
    return Equations(
        system=system,
        parts=parts,
        outputs=Outputs(
            compressed(on_displacements @ free), compressed(on_accelerations @ free), compressed(on_forces)
        ),
        scheme=_scheme(structure.solver.get("integrator", ("Newmark", 0.5, 0.25))),
        deformations=deformations,
        response=response,
        at_rest=at_rest,
        offsets=at_rest - on_forces @ response.forces,
        ground_shares=outputs.ground_shares(signals, structure.directions) + (reactions @ inertia).T,
        layout=Layout(structure.demands),
        g=structure.g,
    )


def _scheme(integrator: Command) -> Scheme:
    name, *words = integrator
    values = [float(word) for word in words if not isinstance(word, str)]
    if name == "Newmark" and len(values) == len(words) == 2 and values[1] > 0:
        return Scheme(1.0, *values)
    if name == "HHT" and len(values) == len(words) == 3:
        return Scheme(*values)
    if name == "HHT" and len(values) == len(words) == 1:
        (alpha,) = values
        return Scheme(alpha, 1.5 - alpha, (2 - alpha) ** 2 / 4)
    raise Unsupported(f"it does not know integrator {' '.join(map(str, integrator))}")


def _deformations(assembly: Assembly) -> tuple[sparse.csr_matrix, Array]:
    """B over every degree of freedom, and the deformations under gravity, in the order that `parts.py` sets out."""
    rows = [spring.strain for spring in assembly.springs]
    rows += [row for chord in assembly.chords for row in (chord.axial_force, chord.offset)]
    rows += [row for member in assembly.members for row in member.motions]
    compatibility = assembly.rows(rows)
    deformations = compatibility @ np.array([assembly.ops.nodeDisp(*dof) for dof in assembly.dofs])
    for number, chord in enumerate(assembly.chords):
        deformations[len(assembly.springs) + 2 * number] = chord.gravity_force
    return compatibility, deformations


def _free_motions(assembly: Assembly, trace: Trace) -> sparse.csr_matrix:
    """Every displacement from those that are neither fixed nor tied."""
    ties, fixed = trace.ties(), fixed_dofs(assembly.ops)
    if {(tie.constrained, tie.retained) for tie in ties} != tied_pairs(assembly.ops):
        raise Unsupported("it did not hear every tie being made")
    dependent = dependent_dofs(ties, fixed)
    free = [number for number, dof in enumerate(assembly.dofs) if dof not in fixed and dof not in dependent]
    return assembly.rows([dependent.get(dof, {dof: 1.0}) for dof in assembly.dofs])[:, free]


def _triangle(pattern: Pattern, matrix: sparse.csr_matrix) -> Array:
    lower = sparse.tril(matrix, format="coo")
    lower.eliminate_zeros()
    values = np.zeros(len(pattern.rows))
    values[positions(pattern, lower.row, lower.col)] = lower.data
    return values


def _spread(pattern: Pattern, parts: Parts, compatibility: sparse.csr_matrix) -> sparse.csr_matrix:
    listed = compatibility.tolil()
    products = [
        (tangent, row, column, left * right)
        for tangent, (first, second) in enumerate(zip(parts.tangent_rows, parts.tangent_columns, strict=True))
        for row, left in zip(listed.rows[first], listed.data[first], strict=True)
        for column, right in zip(listed.rows[second], listed.data[second], strict=True)
        if row >= column and left * right
    ]
    table = np.array(products).reshape(-1, 4)
    tangents, rows, columns = table[:, :3].astype(int).T
    places = tangents, positions(pattern, rows, columns)
    return sparse.csr_matrix((table[:, 3], places), shape=(len(parts.tangent_rows), len(pattern.rows)))
