"""Computes a PSA cycle's streams from its design, and diagnoses cycles that cannot operate."""

from oxysep.errors import Cause, SolveError
from oxysep.inputs.steps import END_NAMES
from oxysep.numerics.cycles.cycle_map import StepError
from oxysep.numerics.expressions.compiled import Array
from oxysep.unit_models.adsorption.marched_function import MarchedFunction, cannot_close
from oxysep.unit_models.adsorption.readout import signal
from oxysep.unit_models.adsorption.resolution import Resolution
from oxysep.unit_models.adsorption.shooting import Shooter
from oxysep.unit_models.adsorption.supply import drains, friction_share

# Values of `friction_share` above which friction probably, or certainly, prevents an outflow.
_CHOKING, _CHOKED = 0.8, 5.0
_EMPTIED = (
    "the bed is unable to supply the outflow that a step specifies. Lower that "
    "step's outflow, or increase the bed's diameter."
)


class CycleFunction(MarchedFunction[Shooter]):
    """Maps a PSACycle's design variables to its outputs at cyclic steady state."""

    def _marcher(self, resolution: Resolution) -> Shooter:
        compiled = vars(self).get("fine") or vars(self).get("coarse")
        return Shooter(self.unit, self.unit.design_variables(), resolution, compiled)

    def _solve(self, design: Array) -> Array:
        if friction_share(self.unit) > _CHOKED:
            raise cannot_close(_EMPTIED)
        return super()._solve(design)

    def _check_closure(self) -> None:
        outputs = dict(zip(self.output_names, self._outputs.tolist(), strict=True))
        if min(signal(self.fine, end, "pressure").min() for end in END_NAMES) <= 0:
            raise cannot_close(_EMPTIED)
        if not outputs["feed", "flow"] > 0:
            raise cannot_close(
                "no feed enters, because the bed pressure is never below the feed pressure. "
                "Raise the pressure of the feed step, or add a step that depressurises the "
                "bed."
            )
        if not outputs["product", "net"] > 0 and self.unit.plumbing.returns_product:
            raise cannot_close(
                "each bed takes back more product than it makes, by "
                f"{-outputs['product', 'net']:.3g} mol/s. Lower the purge or rinse flow, or "
                "raise the product outflow."
            )
        fed, steps = outputs["feed", "flow"] * self.unit.cycle_time(), list(self.unit.step.values())
        for s, name, end in self.unit.plumbing.ends():
            left = self.fine.cycle.history(s)[-1, self.fine.signals[name, "outflow"]]
            if end.is_outlet and not end.equalise and left * steps[s].duration.value < -1e-3 * fed:
                raise cannot_close(
                    f"gas flows into the bed at the {name} in step {steps[s].index()}, which has "
                    "no source for that gas. Give that end a `source`, or lower its `pressure`."
                )
        if not outputs["product", "net"] > 0:
            raise cannot_close(
                "no product leaves the bed. Check that a step has an outflow at the product "
                "end, or a pressure there that is below the bed's."
            )

    def _explained(self, fault: SolveError, design: Array) -> SolveError:
        if isinstance(fault, StepError) and (
            friction_share(self.unit) > _CHOKING or drains(self.unit, fault.step)
        ):
            return cannot_close(_EMPTIED)
        if fault.cause is Cause.ITERATION_LIMIT and self.unit.plumbing.returns_product:
            # The last cycle is not periodic, so what it shows is a hint and not a physical cause.
            stalled = self.coarse if self.coarse.state is None else self.fine
            if stalled.outputs(design)[self.output_names.index(("product", "net"))] < 0:
                return SolveError(
                    f"{fault.detail} In its last cycle the bed takes back more product than it "
                    "makes, so try less purge or rinse, or more outflow.",
                    fault.cause,
                )
        return fault
