"""Draws the McCabe-Thiele diagram of a distillation column from its stage profile."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

_LIQUID, _VAPOUR, _EQUILIBRIUM = "liquid O2", "vapour O2", "equilibrium vapour O2"
CAPTION = (
    "Each step is one stage of the column, numbered from the top. Argon is counted with nitrogen, "
    "because both are more volatile than oxygen, so each axis is one minus the mole fraction of "
    "oxygen. The equilibrium curve is calculated for each stage's own liquid and pressure, so it "
    "lies closer to the diagonal where argon collects. Steps stop short of the curve if the stage "
    "efficiency is below 100 %."
)


def is_column(profile: "DataFrame") -> bool:
    """Tell whether a profile holds the stages of a distillation column that separates oxygen."""
    return profile.index.name == "stage" and {_LIQUID, _VAPOUR} <= set(profile.columns)


def draw(axes: "Axes", name: str, profile: "DataFrame") -> None:
    """Draw the equilibrium curve, the operating line and the stages of the column `name`."""
    x, y = (1 - profile[column].to_numpy() for column in (_LIQUID, _VAPOUR))
    axes.plot([0, 1], [0, 1], color="0.75", linewidth=1)
    if _EQUILIBRIUM in profile:  # results from release 0.2.0 and earlier do not have this column
        axes.plot(x, 1 - profile[_EQUILIBRIUM].to_numpy(), color="C0", label="equilibrium")
    # The liquid that falls from a stage passes the vapour that rises from the stage below.
    axes.plot(x[:-1], y[1:], color="C1", label="operating line")
    axes.step(x, y, where="pre", color="0.15", linewidth=0.9, label="stages")
    for n in {0, len(x) - 1}:
        axes.annotate(
            f"{profile.index[n]:.0f}", (x[n], y[n]), (-3, 3), textcoords="offset points", ha="right"
        )
    low = max(0.0, min(*x, *y) - 0.05)
    axes.set(
        title=f"McCabe-Thiele diagram: {name.replace('_', ' ')}",
        xlabel="N2 + Ar in the liquid [mole fraction]",
        ylabel="N2 + Ar in the vapour [mole fraction]",
        xlim=(low - 0.05, 1.02),
        ylim=(low - 0.02, 1.1),
    )
    axes.legend(frameon=False, loc="lower right")  # the area below the diagonal is always empty
