"""Laying one pipe along a frame: its spans, elbows, supports and hinges, and the strains at those hinges."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fragilis.models.demands import Probe, Signal
from fragilis.models.steel.frame import ACROSS, ALONG, UP, Frame, Spring
from fragilis.models.steel.pipe import Loop, Pipe, Support, is_clamped, support_kinds

HINGE_STIFFNESS = 100  # times the span's 6EI/L, which leaves it within 1% of beam theory under any load
HELD: dict[Support, tuple[int, ...]] = {"anchor": (1, 2, 3, 4, 5, 6), "guide": (2, 3), "stopper": (1,), "spring": ()}


@dataclass(frozen=True)
class _Piece:
    """A straight element up to `end`. Where `tangent` is set, a hinge about it joins the piece to its start."""

    end: np.ndarray
    elbow: bool = False
    tangent: np.ndarray | None = None


class PipeRun:
    """Every pipe lies in a vertical plane along the rack, so local z is always across the rack."""

    def __init__(self, frame: Frame, pipe: Pipe, density: float) -> None:
        self.frame, self.pipe = frame, pipe
        self.mass = density * pipe.section.area + pipe.contents_mass
        self.signals: list[Signal] = []
        """For each hinge: the axial strain, and the bending strain at the wall about each of two axes."""
        self.places: list[str] = []

    def lay(self, stubs: Sequence[int], level: str) -> list[int]:
        """Run the pipe over the tops of these stubs. Returns its node at each."""
        frame, pipe, ops = self.frame, self.pipe, self.frame.ops
        first_place = len(self.places)
        nodes = [frame.node(ops.nodeCoord(stub)) for stub in stubs]
        kinds = support_kinds(pipe, len(stubs))
        for index, (node, stub, kind) in enumerate(zip(nodes, stubs, kinds, strict=True)):
            # Friction stops a straight pipe from spinning, which loads nothing but would be a mechanism.
            spin = (4,) if index == 0 and not is_clamped(pipe, kinds) else ()
            if HELD[kind] or spin:
                ops.equalDOF(node, stub, *HELD[kind], *spin)  # the pipe's node leads, since it leads its hinges too
            if kind == "spring":
                material = frame.tags.new("material")
                ops.uniaxialMaterial("Elastic", material, pipe.spring_stiffness)
                ops.element("zeroLength", frame.tags.new("element"), stub, node, "-mat", material, "-dir", 3)

        loops = {loop.span: loop for loop in pipe.loops}
        for span, (start, end) in enumerate(pairwise(nodes), 1):
            self._span(start, end, self._loop_corners(start, end, loops[span]) if span in loops else [])
        for node, ending, outward in ((nodes[0], pipe.ends[0], -1), (nodes[-1], pipe.ends[-1], 1)):
            if ending != "free":
                beyond = np.add(ops.nodeCoord(node), np.multiply(ALONG, outward * pipe.equipment_distance))
                nozzle = frame.node(beyond if ending == "held" else beyond * (1, 1, 0))
                ops.fix(nozzle, *[1] * 6)
                self._span(node, nozzle, [beyond] if ending == "drop" else [])
        self.places[first_place:] = [f"{place} on {level}" for place in self.places[first_place:]]
        return nodes

    def _loop_corners(self, start: int, end: int, loop: Loop) -> list[np.ndarray]:
        middle = self.frame.ops.nodeCoord(start) + self.frame.span(start, end) / 2
        half = np.multiply(ALONG, loop.width / 2)
        rise = np.multiply(UP, loop.height)
        return [middle - half, middle - half + rise, middle + half + rise, middle + half]

    def _route(self, points: list[np.ndarray]) -> list[_Piece]:
        """Pieces through right-angled corners, with a hinge in the middle of a plain span and of each elbow."""
        radius = self.pipe.radius_of_bends
        count = 2 * self.pipe.divisions
        pieces = []
        here = points[0]
        headings = [(end - start) / np.linalg.norm(end - start) for start, end in pairwise(points)]
        for index, (corner, heading) in enumerate(zip(points[1:], headings, strict=True)):
            last = corner is points[-1]
            stop = corner if last else corner - radius * heading
            for step in range(count):
                hinged = (index, step) == (0, 0) or (len(points) == 2 and 2 * step == count)
                pieces.append(_Piece(here + (stop - here) * (step + 1) / count, tangent=heading if hinged else None))
            if not last:
                turned = headings[index + 1]
                for quarter in range(1, 5):
                    angle = quarter * math.pi / 8
                    here = stop + radius * (math.sin(angle) * heading + (1 - math.cos(angle)) * turned)
                    pieces.append(_Piece(here, True, heading + turned if quarter == 3 else None))
        return pieces

    def _span(self, start: int, end: int, corners: list[np.ndarray]) -> None:
        frame, pipe = self.frame, self.pipe
        points = [np.array(frame.ops.nodeCoord(start)), *corners, np.array(frame.ops.nodeCoord(end))]
        length = float(np.linalg.norm(np.diff(points, axis=0), axis=1).sum())
        pieces = self._route(points)
        node = start
        for piece in pieces:
            following = end if piece is pieces[-1] else frame.node(piece.end)
            hinges = []
            frame.add_mass((node, following), self.mass * float(np.linalg.norm(frame.span(node, following))))
            first, second = node, following
            if piece.tangent is not None:
                first, element = self._hinge(node, piece.tangent, length, piece.elbow)
                hinges.append((element, node, piece.elbow))
            if following == end:
                second, element = self._hinge(end, frame.span(node, end), length, False)
                hinges.append((element, end, False))
            flexibility = [pipe.elbow_factors()[0] if piece.elbow else 1.0] * 2
            member = frame.elastic(
                first, second, pipe.section, pipe.elastic_modulus, frame.transformation(ACROSS), flexibility
            )
            for element, joint, elbow in hinges:
                self._gauge(element, member, joint, length, elbow)
            node = following

    def _springs(self, length: float, elbow: bool) -> list[Spring]:
        pipe = self.pipe
        rigidity = pipe.elastic_modulus * pipe.section.inertia[0]
        hardening = pipe.hardening * rigidity / (pipe.hinge_length or pipe.diameter)
        factors = pipe.elbow_factors()[1:] if elbow else (1.0, 1.0)
        return [
            Spring(HINGE_STIFFNESS * 6 * rigidity / length, pipe.plastic_moment / i, hardening / i) for i in factors
        ]

    def _hinge(self, joint: int, tangent: np.ndarray, length: float, elbow: bool) -> tuple[int, int]:
        return self.frame.hinge(joint, tangent, ACROSS, self._springs(length, elbow))

    def _gauge(self, hinge: int, member: int, joint: int, length: float, elbow: bool) -> None:
        """Bending strain is (i M/EI + θp/Lp) D/2, where the plastic rotation θp is the hinge's rotation less M/k."""
        pipe = self.pipe
        self.signals.append({Probe("basicForce", (member,), 0): 1 / (pipe.elastic_modulus * pipe.section.area)})
        per_rotation = pipe.diameter / 2 / (pipe.hinge_length or pipe.diameter)
        per_moment = pipe.diameter / 2 / (pipe.elastic_modulus * pipe.section.inertia[0])
        for index, spring in enumerate(self._springs(length, elbow)):
            intensification = pipe.plastic_moment / spring.strength
            self.signals.append(
                {
                    Probe("basicForce", (hinge,), index): intensification * per_moment
                    - per_rotation / spring.stiffness,
                    Probe("basicDeformation", (hinge,), index): per_rotation,
                }
            )
        place = f"x = {self.frame.ops.nodeCoord(joint, 1):.4g} m"
        self.places.append(f"elbow at {place}" if elbow else place)
