"""Computes a `PSARig`'s streams from its design, and checks its compressors' operating range."""

import numpy as np

from oxysep.inputs.circuit import SAME_TIME, Circuit
from oxysep.unit_models.adsorption.marched_function import MarchedFunction, cannot_close
from oxysep.unit_models.adsorption.resolution import Resolution
from oxysep.unit_models.rig.readout import TIME, whole_cycle
from oxysep.unit_models.rig.shooter import RigShooter

_STALLED, _PAST_CURVE = 0.98, 1.02  # fractions of the last pressure rise on a compressor's curve


class RigFunction(MarchedFunction[RigShooter]):
    """Maps a PSARig's design variables to its cycle-averaged outputs."""

    def _marcher(self, resolution: Resolution) -> RigShooter:
        return RigShooter(self.unit, resolution)

    def _check_closure(self) -> None:
        if not self._outputs[self.output_names.index(("feed", "flow"))] > 0:
            raise cannot_close(
                "no air enters the machine. Check that a compressor or valve draws from `ambient`."
            )


def _shut_period(circuit: Circuit, compressor: str, time: float) -> tuple[float, float] | None:
    """Return the interval around `time`, in s, in which a compressor has no open outlet, if any."""
    share = (time / circuit.cycle_time + circuit.phase - 1e-7) % 1
    shut: list[tuple[float, float]] = []
    for start, end in circuit.periods():
        if circuit.shut_in(compressor, (start + end) / 2):
            is_longer = shut and start - shut[-1][1] < 2 * SAME_TIME
            shut.append((shut.pop()[0] if is_longer else start, end))
    period = circuit.cycle_time
    return next(((a * period, b * period) for a, b in shut if a <= share <= b), None)


def compressor_findings(rig: RigShooter) -> tuple[list[str], list[str]]:
    """Return two lists of messages about the compressors of a solved rig: faults and warnings."""
    series, faults, cautions = whole_cycle(rig), [], []
    for name, pump in rig.circuit.compressors.items():
        rises, last = series["rise", name], pump.pressure_rise[-1]
        worst = int(np.argmax(rises > rises.max() * (1 - 1e-9)))
        shut = _shut_period(rig.circuit, name, series[TIME][worst])
        if shut and rises[worst] > _STALLED * last:
            faults.append(
                f"{name} runs into shut valves from {shut[0]:.3g} to {shut[1]:.3g} s, so its "
                "pressure rise reaches the end of its performance curve; open a valve "
                "downstream of it during that time, or enlarge the volume that it fills"
            )
        elif rises[worst] > _PAST_CURVE * last:
            cautions.append(
                f"The performance curve of {name} ends at a pressure rise of "
                f"{last / 1e3:.4g} kPa, and is extrapolated linearly to "
                f"{rises[worst] / 1e3:.4g} kPa. Add points to the curve to cover that "
                "pressure rise."
            )
    return faults, cautions
