"""Turning the commands of OpenSees' Tcl interpreter, old forms included, into those of OpenSeesPy."""

import itertools
import re
from collections.abc import Callable, Sequence
from typing import Any

from fragilis.models.backend import opensees
from fragilis.models.interception import Arguments
from fragilis.models.script.liberties import Liberties

Issue = Callable[[str, Arguments], Any]

FIRST_TAG = 2_000_000_000
"""Of the series, sections and integration rules that a Tcl script gives inline, with no tag."""

DISPLAY_COMMANDS = ("vrp", "vup", "vpn", "prp", "viewWindow", "plane", "port", "projection", "fill", "display", "video")
TCL_ONLY = ("print", "algorithmRecorder", "localForce", *DISPLAY_COMMANDS)

_WHOLE = re.compile(r"[-+]?\d+")
_REAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|[-+]?Inf")
_FILE_FLAGS = ("-file", "-filePath", "-fileTime", "-fileCSV", "-xml", "-binary")

_RENAMED = {
    "model": {"BasicBuilder": "basic", "Basic": "basic", "basicBuilder": "basic"},
    "section": {"fiberSec": "Fiber", "FiberSec": "Fiber"},
    "patch": {"quadr": "quad", "rectangular": "rect"},
    "geomTransf": {"LinearWithPDelta": "PDelta"},
    "timeSeries": {"Series": "Path"},
    "pattern": {"MultiSupport": "MultipleSupport"},
    "system": {"BandGEN": "BandGeneral", "BandGen": "BandGeneral", "Umfpack": "UmfPack"},
    "uniaxialMaterial": {"Steel1": "Steel01", "Concrete1": "Concrete01", "concrete01": "Concrete01"},
    "element": {
        "elasticBeam": "elasticBeamColumn",
        "nonlinearBeamColumn": "forceBeamColumn",
        "elastomericBearingBW": "elastomericBearingBoucWen",
        "SFPBearing": "singleFPBearing",
        "SPFBearing": "singleFPBearing",
        "singlePFBearing": "singleFPBearing",
    },
}
_INTEGRATED_BEAMS = re.compile(r"(force|disp|elasticForce|timoshenko)BeamColumn(NL|CBDI|CSBDI|Thermal|Warping)?")
_HINGE_RULES = {"": "HingeRadau", "1": "HingeMidpoint", "2": "HingeRadauTwo", "3": "HingeRadau", "4": "HingeEndpoint"}

_NO_TORSION = (
    "Fibre sections in 3D have no -GJ. As in old versions of OpenSees, they take their aggregator's torsion, "
    "or else are rigid in torsion."
)
_RIGID_IN_TORSION = 1e10  # the GJ that those versions gave a beam of unit length


def word(text: str) -> int | float | str:
    """A Tcl word as the number that it spells, if it does."""
    plain = text.strip()
    if _WHOLE.fullmatch(plain):
        # Tcl reads a leading zero as octal, and the script's own sums will have done so.
        whole = int(plain, 8) if re.fullmatch(r"[-+]?0[0-7]+", plain) else int(plain)
        return whole if abs(whole) < 2**31 else float(whole)
    return float(plain) if _REAL.fullmatch(plain) else text


def _is_whole(number: float) -> bool:
    return abs(number) < 2**31 and number.is_integer()


class Dialect:
    """`split` makes a list of a Tcl word, and `issue` gives one command to OpenSeesPy."""

    def __init__(self, issue: Issue, split: Callable[[str], Sequence[str]], liberties: Liberties) -> None:
        self._issue, self._split, self._liberties = issue, split, liberties
        self._tags = itertools.count(FIRST_TAG)
        self._dimensions = 0
        self._fibres: list[tuple[str, Arguments]] = []
        """The commands of the latest fibre section."""
        self._without_torsion: dict[int, list[tuple[str, Arguments]]] = {}

    def command(self, name: str, texts: Sequence[str]) -> Any:
        if name in DISPLAY_COMMANDS or name in ("print", "algorithmRecorder"):
            return None
        if name == "pattern":
            return self._pattern(list(texts))
        words = self._flat(texts)
        if words:
            words[0] = _RENAMED.get(name, {}).get(words[0], words[0])
        if name in ("patch", "layer", "fiber"):
            self._fibres.append((name, tuple(words)))
        special = getattr(self, f"_on_{name}", None)
        if special and words:
            return special(words)
        try:
            return self._issue(name, tuple(words))
        except opensees().OpenSeesError:
            # Some Tcl commands read even their counts as reals.
            whole = [int(each) if isinstance(each, float) and _is_whole(each) else each for each in words]
            if not name.endswith("Material") or list(map(type, whole)) == list(map(type, words)):
                raise
            return self._issue(name, tuple(whole))

    def _flat(self, texts: Sequence[str]) -> list[Any]:
        """Lists are spread out. A file's name stays whole, and stays text."""
        words: list[Any] = []
        for text in texts:
            if words and words[-1] in _FILE_FLAGS:
                words.append(text)
            elif not text or re.search(r"[\s{]", text):
                parts = self._split(text)
                words += [word(text)] if list(parts) == [text] else self._flat(parts)
            else:
                words.append(word(text))
        return words

    def _on_wipe(self, _: list[Any]) -> Any:
        return self._issue("wipe", ())

    def _on_model(self, words: list[Any]) -> Any:
        self._dimensions = next((value for flag, value in itertools.pairwise(words) if flag in ("-ndm", "-NDM")), 0)
        if len(words) > 1 and isinstance(words[1], int):  # model basic 2 3
            self._dimensions = words[1]
            words = [words[0], "-ndm", words[1], *(["-ndf", words[2]] if len(words) > 2 else [])]
        return self._issue("model", tuple(str(each).lower() if each in ("-NDM", "-NDF") else each for each in words))

    def _series(self, text: str) -> int:
        """The tag of a series that is given by its tag, or inline as in {Series -dt 0.01 -filePath a.txt}."""
        if isinstance(tag := word(text), int):
            return tag
        kind, *rest = self._flat(self._split(text))
        tag = next(self._tags)
        self._on_timeSeries([_RENAMED["timeSeries"].get(kind, kind), tag, *rest])
        return tag

    def _on_timeSeries(self, words: list[Any]) -> Any:
        return self._issue("timeSeries", tuple({"-dT": "-dt", "-DT": "-dt"}.get(each, each) for each in words))

    def _pattern(self, texts: list[str]) -> Any:
        kind = _RENAMED["pattern"].get(texts[0], texts[0]) if texts else ""
        words: list[Any] = [kind, *map(word, texts[1:])]
        if kind == "Plain" and len(texts) > 2:
            words[2] = self._series(texts[2])
        elif kind == "UniformExcitation":
            for position, flag in enumerate(texts[:-1]):
                if flag in ("-accel", "-acceleration", "-vel", "-disp"):
                    words[position + 1] = self._series(texts[position + 1])
        return self._issue("pattern", tuple(words))

    def _on_section(self, words: list[Any]) -> Any:
        self._fibres = []
        self._without_torsion.pop(words[1], None)  # of a model that has been wiped
        if words[0] == "Fiber" and self._dimensions == 3 and not {"-GJ", "-torsion"} & set(words):
            self._liberties.take(_NO_TORSION)
            self._without_torsion[words[1]] = self._fibres
            words += ["-GJ", _RIGID_IN_TORSION]
        elif words[0] == "Aggregator" and "T" in words and words[-2] == "-section":
            words = self._with_torsion_moved(words)
        return self._issue("section", tuple(words)) if words else None

    def _with_torsion_moved(self, words: list[Any]) -> list[Any]:
        """Give an aggregator's torsion to a copy of its fibre section, which must now have some of its own."""
        if words[-1] not in self._without_torsion:
            return words
        place, copy = words.index("T"), next(self._tags)
        others = words[2 : place - 1] + words[place + 1 : -2]
        # With nothing else to add, the copy is the whole of it.
        self._issue("section", ("Fiber", copy if others else words[1], "-torsion", words[place - 1]))
        for name, arguments in self._without_torsion[words[-1]]:
            self._issue(name, arguments)
        return ["Aggregator", words[1], *others, "-section", copy] if others else []

    def _on_integrator(self, words: list[Any]) -> Any:
        """The old forms of Newmark and HHT end in Rayleigh's four factors."""
        if (words[0], len(words)) in (("Newmark", 7), ("HHT", 6)):
            self._issue("rayleigh", tuple(words[-4:]))
            words = words[:-4]
        return self._issue("integrator", tuple(words))

    def _on_system(self, words: list[Any]) -> Any:
        return self._issue("system", tuple(words[:1]))  # the rest only tunes the solver

    def _on_eigen(self, words: list[Any]) -> Any:
        solvers = [f"-{each.lstrip('-')}" for each in words[:-1] if re.search("Lapack|Arpack|standard", str(each))]
        return self._issue("eigen", (*solvers, words[-1]))

    def _on_recorder(self, words: list[Any]) -> Any:
        """Only those that a script might read back. The oldest forms, with no flags, would crash OpenSeesPy."""
        known = words[0] in ("Node", "EnvelopeNode", "Element", "EnvelopeElement")
        if not (known and len(words) > 1 and str(words[1]).startswith("-")):
            return 0
        try:
            return self._issue("recorder", tuple(words))
        except opensees().OpenSeesError:
            return -1  # as in the Tcl interpreter, which goes on without it

    def _on_localForce(self, words: list[Any]) -> Any:
        forces = self._issue("eleResponse", (words[0], "localForce"))
        return forces[words[1] - 1] if len(words) > 1 else forces

    def _on_eleResponse(self, words: list[Any]) -> Any:
        return self._issue("eleResponse", (words[0], *map(str, words[1:])))

    def _on_element(self, words: list[Any]) -> Any:
        kind = str(words[0])
        if _INTEGRATED_BEAMS.fullmatch(kind) and len(words) > 5:
            words = [*words[:4], *self._integration(kind, words[4:])]
        elif kind.lower() in ("truss", "corottruss") and len(words) > 4 and isinstance([*words, ""][5], str):
            words[0] = "corotTrussSection" if kind.lower() == "corottruss" else "TrussSection"
        elif kind.startswith("beamWithHinges") and len(words) > 11:
            words = ["forceBeamColumn", *words[1:4], *self._hinges(kind, words[4:])]
        return self._issue("element", tuple(words))

    def _rule(self, kind: str, *arguments: Any) -> int:
        tag = next(self._tags)
        if kind == "RegularizedHinge":  # it names its inner rule, which OpenSeesPy wants by tag
            inner, count, *hinges, interior = arguments
            arguments = (self._rule(inner, interior, count), *hinges, interior)
        self._issue("beamIntegration", (kind, tag, *arguments))
        return tag

    def _integration(self, element: str, words: list[Any]) -> list[Any]:
        """The transformation's tag, the integration rule's tag and the options, from any of the four forms."""
        flags = (place for place, each in enumerate(words) if str(each).startswith("-") and isinstance(each, str))
        end = next((place for place in flags if words[place] != "-sections"), len(words))
        given, options = words[:end], words[end:]
        kind = "Legendre" if "ispBeam" in element else "Lobatto"
        if "-integration" in options:
            place = options.index("-integration")
            kind = options.pop(place + 1)
            options.pop(place)
        options = [each for each in options if each != "-lMass"]
        if len(given) < 3:  # transformation, rule
            return [*given, *options]
        if given[1] == "-sections":  # count, -sections, each section, transformation
            return [given[-1], self._rule(kind, given[0], *given[2:-1]), *options]
        if isinstance(given[1], str):  # transformation, the rule in words
            return [given[0], self._rule(*given[1:]), *options]
        count, section, transformation = given[:3]
        return [transformation, self._rule(kind, section, count), *options]

    def _hinges(self, element: str, words: list[Any]) -> list[Any]:
        """beamWithHinges: two hinges, the properties of an elastic interior, the transformation and options."""
        end = 4 + (6 if self._dimensions == 3 else 3)
        interior = next(self._tags)
        self._issue("section", ("Elastic", interior, *words[4:end]))
        rule = self._rule(_HINGE_RULES[element.removeprefix("beamWithHinges")], *words[:4], interior)
        return [words[end], rule, *words[end + 1 :]]
