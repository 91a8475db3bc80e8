"""Declares the inputs of the `absorption` flowsheet."""

from typing import Literal, Self

from pydantic import field_validator, model_validator

from oxysep.data import sorbent
from oxysep.errors import InputError
from oxysep.flowsheets.inputs import common
from oxysep.flowsheets.inputs.common import PRESSURES
from oxysep.inputs import ASSUMED, Section, quantity, setting

_TEMPERATURES = (250, 1400)


class Loop(Section):
    """The inputs that choose a chemical sorbent and set its absorption and regeneration cycle."""

    sorbent: str = setting("barium_oxide", "Name of the chemical sorbent")
    swing: Literal["temperature", "pressure"] = setting(
        "temperature",
        "Whether the regenerator frees the oxygen by a higher temperature or a lower pressure",
    )
    absorber_temperature: float | None = quantity(
        None,
        "K",
        "Temperature of the absorber. If left out, the sorbent's usual value for the chosen "
        "swing is used",
        _TEMPERATURES,
        ASSUMED,
    )
    regenerator_temperature: float | None = quantity(
        None,
        "K",
        "Temperature of the regenerator, in a temperature swing only. If left out, the sorbent's "
        "usual value is used",
        _TEMPERATURES,
        ASSUMED,
    )
    regenerator_pressure: float | None = quantity(
        None,
        "Pa",
        "Absolute pressure in the regenerator. If left out, the sorbent's usual value for the "
        "chosen swing is used",
        PRESSURES,
        ASSUMED,
    )
    recovery: float = quantity(
        0.5,
        "",
        "Fraction of the oxygen in the air that the sorbent takes up",
        (0.01, 0.995),
        ASSUMED,
    )
    cycle_time: float = quantity(
        300.0,
        "s",
        "Time that the sorbent takes to pass once through absorber and regenerator",
        (0.1, 1e5),
        ASSUMED,
    )
    heat_recovery: float = quantity(
        0.8,
        "",
        "Fraction recovered of the heat needed to warm the sorbent itself",
        (0, 0.99),
        ASSUMED,
    )

    @field_validator("sorbent")
    @classmethod
    def _known_sorbent(cls, name: str) -> str:
        return sorbent(name).name

    def cycle(self) -> dict[str, float]:
        """Return the absorber temperature, regenerator temperature and regenerator pressure.

        A default is used for any of the three that the user left out.
        """
        keys = ("absorber_temperature", "regenerator_temperature", "regenerator_pressure")
        usual = dict(zip(keys, sorbent(self.sorbent).usual[self.swing], strict=True))
        found = {key: getattr(self, key) or usual[key] for key in keys}
        return found | ({keys[1]: found[keys[0]]} if self.swing == "pressure" else {})

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.swing == "pressure" and self.regenerator_temperature:
            raise InputError(
                "regenerator_temperature is the absorber's in a pressure swing, so it cannot be "
                "given separately; set it to none."
            )
        absorber, regenerator, _ = self.cycle().values()
        if regenerator < absorber:
            raise InputError(
                f"regenerator_temperature ({regenerator:g} K) is below the absorber's "
                f"temperature; raise it to at least {absorber:g} K."
            )
        return self


class AbsorptionInputs(common.HeatedPlantInputs):
    """The model has no reaction rates and the sorbent never ages, so a real plant would do worse
    than these results.
    """

    summary = "A reversible chemical absorber and regenerator, by temperature or pressure swing"

    pressure: float = quantity(1.2e5, "Pa", "Absolute pressure in the absorber", PRESSURES)
    loop: Loop = Loop()

    @model_validator(mode="after")
    def _check(self) -> Self:
        common.require_oxygen(self.feed.composition)
        low = self.loop.cycle()["regenerator_pressure"]
        self.check_pressures("loop.regenerator_pressure", low, self.pressure)
        return self
