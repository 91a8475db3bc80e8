"""Looks up gases by name, and takes their constants from the `chemicals` library."""

from dataclasses import dataclass
from functools import cache

from oxysep.data.constants import GAS_CONSTANT
from oxysep.data.loader import read_table
from oxysep.errors import InputError

TEMPERATURE_RANGE = (200.0, 1400.0)  # K
WATER = "H2O"
# K; at this temperature the fitted heat capacity of nitrogen is a sixth too high.
HOTTEST_GAS = 2000.0
CP_POWERS = (-2, -1, 0, 1, 2, 3, 4)  # the seven-term form of McBride, Zehe and Gordon (2002)
CP_TEMPERATURE = 1000.0  # K
_MONATOMIC_CP = 2.5  # heat capacity over the gas constant
# The library takes these formulas for their isomers, or does not know them.
_SHORTHAND = {"C2H5OH": "ethanol", "CH3CH2OH": "ethanol", "C3H7OH": "1-propanol"}
_SHORTHAND |= {"DCM": "dichloromethane", "IPA": "isopropanol"}


@dataclass(frozen=True)
class Gas:
    """The identity and molar mass of a pure gas.

    Attributes:
        name: The gas's formula or name.
        cas: Its CAS registry number.
        molar_mass: Its molar mass, in kg/mol.
        monatomic: Whether its molecule is a single atom.
    """

    name: str
    cas: str
    molar_mass: float
    monatomic: bool = False


@cache
def gas(name: str) -> Gas:
    """Look up a gas by its formula, common name or CAS number.

    Args:
        name: The gas to find. Both `oxygen` and `o2` give O2.

    Returns:
        The gas's identity and molar mass.

    Raises:
        InputError: If the gas is unknown, or there are no data for its heat capacity or viscosity.

    Example:
        >>> gas("oxygen").name
        'O2'
    """
    known = [Gas(formula, **entry) for formula, entry in read_table("gases").items()]
    for candidate in known:
        if candidate.name.lower() == name.strip().lower():
            return candidate
    found = _look_up(name.strip())
    return next((candidate for candidate in known if candidate.cas == found.cas), found)


def _look_up(name: str) -> Gas:
    from chemicals import heat_capacity, identifiers, viscosity

    mend = "use a formula such as O2, N2, Ar, CO2 or CH4, or a common name such as butane"
    try:
        record = identifiers.search_chemical(
            _SHORTHAND.get(name.upper(), name[:60] or "?"), autoload=False
        )
    except ValueError:
        raise InputError(f"{name[:60]!r} is not a known gas; {mend}.") from None
    monatomic = record.formula in ("He", "Ne", "Ar", "Kr", "Xe")
    has_cp = monatomic or record.CASs in heat_capacity.TRC_gas_data.index
    if not has_cp or record.CASs not in viscosity.mu_data_Perrys_8E_2_312.index:
        raise InputError(f"there is no gas heat capacity or viscosity for {name!r}; {mend}.")
    return Gas(name, record.CASs, record.MW / 1000, monatomic)


@cache
def heat_capacity_terms(species: Gas) -> dict[int, float]:
    """Return a gas's heat capacity cp / R as a polynomial in T / 1000 K, as {power: coefficient}.

    The polynomial is fitted over `TEMPERATURE_RANGE` to the TRC ideal-gas correlation (Kabo and
    Roganov, 1994). The correlation is not used directly, because it is piecewise and slow to
    integrate.
    """
    if species.monatomic:
        return {0: _MONATOMIC_CP}
    import numpy as np
    from chemicals import heat_capacity

    row = heat_capacity.TRC_gas_data.loc[species.cas]
    constants = [row[f"a{i}"] for i in range(8)]
    temperatures = np.geomspace(*TEMPERATURE_RANGE, 60)
    cp = np.array([heat_capacity.TRCCp(t, *constants) for t in temperatures]) / GAS_CONSTANT
    basis = (temperatures[:, None] / CP_TEMPERATURE) ** np.array(CP_POWERS)
    fitted = np.linalg.lstsq(basis / cp[:, None], np.ones(len(cp)), rcond=None)[0]
    return dict(zip(CP_POWERS, fitted.tolist(), strict=True))


@cache
def viscosity_terms(species: Gas) -> tuple[float, ...]:
    """Return the coefficients of the gas's viscosity in Pa s, a T^b / (1 + c/T + d/T^2).

    They come from Perry's Handbook, 8th edition, Table 2-312.
    """
    from chemicals import viscosity

    row = viscosity.mu_data_Perrys_8E_2_312.loc[species.cas]
    return tuple(float(row[f"C{i}"]) for i in range(1, 5))
