"""The elements that the engine knows, each read from its command as OpenSees reads it."""

import math

import numpy as np

from fragilis.analysis.engines.compiled.assembly import Assembly, Chord, Corotational, Spring, combine
from fragilis.analysis.engines.compiled.materials import Term, elastic, terms_of
from fragilis.analysis.engines.compiled.rayleigh import Rayleigh
from fragilis.analysis.engines.compiled.trace import Trace, split_options
from fragilis.analysis.engines.compiled.unsupported import Unsupported
from fragilis.models.interception import Arguments
from fragilis.models.ties import Combination
from fragilis.motions.units import Array

_BENDING_BY_RELEASE = {0: (4.0, 4.0, 2.0), 1: (0.0, 3.0, 0.0), 2: (3.0, 0.0, 0.0), 3: (0.0, 0.0, 0.0)}
"""Times EI/L: the stiffness at the first end, at the second, and between them."""


class Element:
    """A two-node element in a line or a plane. Rotations are anticlockwise."""

    def __init__(self, assembly: Assembly, trace: Trace, command: Arguments, damping: Rayleigh) -> None:
        self.assembly, self.trace, self.damping = assembly, trace, damping
        self.kind, self.tag, self.start, self.end = command[:4]
        self.words = command[4:]
        self.command = f"element {self.kind}"
        first, second = assembly.ops.nodeCoord(self.start), assembly.ops.nodeCoord(self.end)
        self.axes = range(1, len(first) + 1)
        span = [*np.subtract(second, first), 0.0]
        self.length = math.hypot(*span)
        self.cosine, self.sine = (span[0] / self.length, span[1] / self.length) if self.length else (1.0, 0.0)

    def _relative(self, x: float, y: float) -> Combination:
        """The far end's displacement from the near one's, in this direction."""
        weights = dict(zip(self.axes, (x, y), strict=False))
        far = {(self.end, axis): weight for axis, weight in weights.items()}
        near = {(self.start, axis): weight for axis, weight in weights.items()}
        return combine((1.0, far), (-1.0, near))

    @property
    def along(self) -> Combination:
        return self._relative(self.cosine, self.sine)

    @property
    def across(self) -> Combination:
        return self._relative(-self.sine, self.cosine)

    @property
    def rotations(self) -> list[Combination]:
        if (self.start, 3) not in self.assembly.index:
            raise Unsupported(f"it does not know a rotation of {self.command} between nodes that have none")
        return [{(self.start, 3): 1.0}, {(self.end, 3): 1.0}]

    def _lump(self, mass: float, damping: Rayleigh) -> None:
        rows: list[Combination] = [{(node, axis): 1.0} for node in (self.start, self.end) for axis in self.axes]
        self.assembly.add_mass(rows, np.eye(len(rows)) * mass / 2, damping)

    def _material(self, tag: int) -> tuple[Term, ...]:
        self.assembly.materials.add(tag)
        return terms_of(self.trace, tag)

    def _damping_if_asked(self, options: dict[str, list[float]]) -> Rayleigh:
        """Trusses and links take none without -doRayleigh."""
        asked = "-doRayleigh" in options and options["-doRayleigh"] != [0]
        return self.damping if asked else Rayleigh()

    def beam(self) -> None:
        values, options = split_options(self.words, ("-mass", "-rho", "-release"), self.command)
        factors = _BENDING_BY_RELEASE[options.get("-release", [0])[0]]
        if self.kind == "ModElasticBeam2d":
            factors = (values[3], values[4], values[5])
        if len(values) == 2:
            kind, *section = self.trace.defined("section", values[0])
            if kind != "Elastic" or len(section) != 3:
                raise Unsupported(f"it does not know this section {kind} in {self.command}")
            modulus, area, inertia = section
        else:
            area, modulus, inertia = values[:3]
        first, second, between = factors
        bending = modulus * inertia / self.length * np.array([[first, between], [between, second]])
        (density,) = options.get("-mass", options.get("-rho", [0.0]))
        self._lump(density * self.length, self.damping)

        transformation, *offsets = self.trace.defined("geomTransf", values[-1])
        if offsets or transformation not in ("Linear", "PDelta", "Corotational"):
            raise Unsupported(f"it does not know geomTransf {' '.join(map(str, [transformation, *offsets[:1]]))}")
        about_the_chord = [combine((1.0, end), (-1 / self.length, self.across)) for end in self.rotations]
        if transformation == "Corotational":
            self.assembly.damping.add(about_the_chord, self.damping.initial * bending)
            self._corotational(elastic(modulus), area, self.rotations, bending, self.damping)
            return
        axial = modulus * area / self.length
        self.assembly.add_linear([self.along], np.array([[axial]]), self.damping)
        self.assembly.add_linear(about_the_chord, bending, self.damping)
        if transformation == "PDelta":
            gravity_force = self.assembly.ops.eleResponse(self.tag, "localForce")[3]
            chord = Chord(combine((axial, self.along)), self.across, gravity_force, self.length, self.damping)
            self.assembly.chords.append(chord)

    def truss(self) -> None:
        (area, material), options = split_options(self.words, ("-rho", "-doRayleigh"), self.command)
        damping = self._damping_if_asked(options)
        terms = self._material(material)
        self._lump(options.get("-rho", [0.0])[0] * self.length, damping)
        if self.kind.lower() == "corottruss":
            self._corotational(terms, area, [{}, {}], np.zeros((2, 2)), damping)
        else:
            strain = combine((1 / self.length, self.along))
            self.assembly.add_spring(Spring(strain, terms, area * self.length, damping))

    def _corotational(
        self, terms: tuple[Term, ...], area: float, rotations: list[Combination], bending: Array, damping: Rayleigh
    ) -> None:
        if self.trace.given("eleLoad") and self._carries_member_loads():
            raise Unsupported("it does not know eleLoad on a member under geomTransf Corotational")
        assembly = self.assembly
        axial = area / self.length * sum(term.initial_tangent for term in terms)
        assembly.damping.add([self.along], np.array([[damping.initial * axial]]))
        motions = [self.along, self.across, *rotations]
        assembly.members.append(Corotational(motions, len(assembly.springs), bending, self.length, damping))
        # Its strain is not linear in the displacements, so the member works it out.
        assembly.springs.append(Spring({}, terms, area * self.length, Rayleigh()))

    def _carries_member_loads(self) -> bool:
        return self.tag in self.assembly.ops.getEleLoadTags()

    def zero_length(self) -> None:
        _, options = split_options(self.words, ("-mat", "-dir", "-dof", "-doRayleigh", "-orient"), self.command)
        # In a plane, OpenSees puts the second axis to the left of the first, whichever side -orient gives.
        axis = np.array(options.get("-orient", [1, 0, 0]), dtype=float)
        if axis[2::3].any():
            raise Unsupported(f"it does not know this -orient in {self.command}")
        self.cosine, self.sine = axis[:2] / np.hypot(*axis[:2])
        deformations = []
        for direction in options.get("-dir", options.get("-dof", [])):
            if direction == 1:
                deformations.append(self.along)
            elif direction == 2:
                deformations.append(self.across)
            elif direction in (3, 6):
                near, far = self.rotations
                deformations.append(combine((1.0, far), (-1.0, near)))
            else:
                raise Unsupported(f"it does not know -dir {direction} in {self.command}")
        self._link(deformations, options)

    def two_node_link(self) -> None:
        known = ("-mat", "-dir", "-doRayleigh", "-shearDist", "-mass")
        _, options = split_options(self.words, known, self.command)
        share = options.get("-shearDist", [0.5])[0]
        deformations = []
        for direction in options["-dir"]:
            if direction == 1:
                deformations.append(self.along)
            elif direction == 2 and (self.start, 3) not in self.assembly.index:
                deformations.append(self.across)
            elif direction == 2:
                near, far = self.rotations
                arms = -share * self.length, (share - 1) * self.length
                deformations.append(combine((1.0, self.across), (arms[0], near), (arms[1], far)))
            else:
                near, far = self.rotations
                deformations.append(combine((1.0, far), (-1.0, near)))
        self._lump(options.get("-mass", [0.0])[0], self._damping_if_asked(options))
        self._link(deformations, options)

    def _link(self, deformations: list[Combination], options: dict[str, list[float]]) -> None:
        self.assembly.deformations[self.tag] = deformations
        damping = self._damping_if_asked(options)
        for deformation, material in zip(deformations, options["-mat"], strict=True):
            self.assembly.add_spring(Spring(deformation, self._material(int(material)), 1.0, damping))


ELEMENTS = {
    "elasticBeamColumn": Element.beam,
    "ModElasticBeam2d": Element.beam,
    "truss": Element.truss,
    "Truss": Element.truss,
    "corotTruss": Element.truss,
    "CorotTruss": Element.truss,
    "zeroLength": Element.zero_length,
    "twoNodeLink": Element.two_node_link,
}
