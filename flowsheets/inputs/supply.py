"""Declares the delivery conditions that let different plants be compared on the same basis."""

from oxysep.inputs import Section, count, quantity


class Supply(Section):
    """The conditions under which the product is used. All are optional, and `compare` sets them."""

    pressure: float | None = quantity(
        None,
        "Pa",
        "Absolute delivery pressure. A product compressor is added if the plant cannot reach it. "
        "If left out, the product is delivered at the plant's own pressure",
        (4e4, 2e7),
    )
    stages: int | None = count(
        None,
        "Number of stages in the product compressor. If left out, the number that needs the "
        "least power is used",
        (1, 8),
    )
    purity: float | None = quantity(
        None,
        "",
        "Mole fraction of oxygen to which the product is diluted with air. If left out, it is "
        "not diluted",
        (0.22, 0.9999),
    )
    utilisation: float | None = quantity(
        None,
        "",
        "Ratio of the mean flow to the design flow. If left out, the plant runs at its design flow",
        (1e-3, 1),
    )
    idle_power: float | None = quantity(
        None,
        "",
        "Power at zero flow, as a fraction of the power at full flow. If left out, the "
        "technology's usual value is used",
        (0, 1),
    )
    humidity: float | None = quantity(
        None,
        "",
        "Relative humidity of the air, which adds the load of its water to a plant that is "
        "modelled with dry air. If left out, no load is added",
        (0, 1),
    )
    auxiliaries: float | None = quantity(
        None,
        "",
        "Power of fans, valves and controls as a fraction of the plant's power, for a plant "
        "whose model has none. If left out, none is added",
        (0, 1),
    )
