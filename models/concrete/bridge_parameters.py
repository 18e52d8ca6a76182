"""A bridge's parameters, their checks, and what follows from them."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fragilis.models.concrete.bents import Abutment, AnyBent, default_bents
from fragilis.models.concrete.member import Bending
from fragilis.models.parameters import Listed, Modulus, Parameters, Positive, Ratio, Span, key_error
from fragilis.models.structure import GRAVITY


class BridgeParameters(Parameters):
    type: Literal["bridge"] = "bridge"
    spans: Annotated[tuple[Span, ...], Listed, Field(max_length=40)] = (16.0, 26.0, 27.0, 24.0, 22.0, 14.0)
    """From one end, m."""
    bents: Annotated[dict[str, AnyBent], Field(min_length=1)] = Field(default_factory=default_bents)
    """By name and in order, as `[model.bents.NAME]`: one between each two spans. By default `bent5` to `bent9`."""
    abutments: Annotated[tuple[Abutment, ...], Listed, Field(max_length=2)] = (Abutment(),)
    """One for both ends, or one each. `[]` leaves the deck's ends free."""
    shaking: Literal["transverse", "longitudinal", "both"] = "transverse"
    """With both, a recording's first component acts across the bridge, and drifts are resultants."""
    deck_mass: Annotated[float, Field(ge=100)] = 13e3
    """With all that it carries, kg/m."""
    deck_area: Positive = 5.0
    """In m²."""
    deck_inertia: Positive = 2.2
    """For bending under gravity, m⁴."""
    deck_lateral_inertia: Positive = 36.0
    """For bending in plan, m⁴."""
    deck_torsion: Positive = 5.0
    """Torsion constant, m⁴."""
    deck_modulus: Modulus = 26e9
    """In Pa."""
    divisions: Annotated[int, Field(ge=2, le=20)] = 4
    """Elements in each span."""
    p_delta: bool = True
    """Whether the weight acts through the piers' sway."""
    damping: Ratio = 0.05
    """Ratio in the first mode along the shaking, proportional to mass."""
    vertical_direction: Literal[3] | None = None
    """3 adds the vertical component."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.spans) != len(self.bents) + 1:
            raise key_error(
                "spans",
                f"there are {len(self.spans)}, but the {len(self.bents)} bents ({', '.join(self.bents)}) need "
                f"{len(self.bents) + 1}: one before each, and one after the last",
            )
        for (name, bent), load in zip(self.bents.items(), self.axial_loads(), strict=True):
            if load >= bent.squash_load:
                raise key_error(f"bents.{name}", f"it crushes under its {load:.3g} N of the deck. Enlarge it")
            if (bent.hinge_length or 0) >= bent.height / 8:
                raise key_error(
                    f"bents.{name}.hinge_length", "with a hinge at each end, keep it under an eighth of the height"
                )
        return self

    @property
    def directions(self) -> tuple[int, ...]:
        return {"transverse": (2,), "longitudinal": (1,), "both": (2, 1)}[self.shaking]

    @property
    def ends(self) -> tuple[Abutment, ...]:
        """The abutment at each end, or none."""
        return (self.abutments * 2)[:2]

    def bending(self, name: str) -> Bending:
        """Across the bridge a single pier is near enough a cantilever. Otherwise the deck or the cap holds its top."""
        bent = self.bents[name]
        sideways = self.shaking != "longitudinal"
        single = len(bent.offsets) == 1
        only_support = len(self.bents) == 1 and not self.abutments
        cantilever = single and (sideways or only_support)
        return Bending(
            space=True,
            biaxial=self.shaking == "both",
            ends=2,
            shear_span=1.0 if cantilever else 0.5,
            sideways=sideways,
            axial_load=self.axial_loads()[list(self.bents).index(name)],
        )

    def axial_loads(self) -> list[float]:
        """On one column of each bent, in N, by its share of the spans."""
        shares = [span / 2 for span in self.spans]
        if not self.abutments:
            shares[0], shares[-1] = self.spans[0], self.spans[-1]
        return [
            GRAVITY * (self.deck_mass * sum(pair) / len(bent.offsets) + bent.own_mass / 2)
            for pair, bent in zip(pairwise(shares), self.bents.values(), strict=True)
        ]
