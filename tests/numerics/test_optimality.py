"""The distance to a cone, on which the check of an optimum rests."""

import numpy as np
import pytest

from oxysep.numerics.optimisation import optimality

# The columns span the quadrant x >= 0, y >= 0 of the plane z = 0, with a zero and two repeats.
DEGENERATE = np.array([[0, 1, 1, 0, 1], [0, 0, 0, 1, 1], [0, 0, 0, 0, 0]], dtype=float)


@pytest.mark.parametrize("error", [None, np.linalg.LinAlgError, RuntimeError])
@pytest.mark.parametrize(("target", "distance"), [((2, -3, 4), 5), ((1, 2, 0), 0), ((-1, 0, 0), 1)])
def test_the_distance_is_found_even_if_nnls_fails(error, target, distance, monkeypatch):
    def failing(*_, **__):
        raise error

    if error:
        monkeypatch.setattr(optimality, "nnls", failing)
    found = optimality.distance_to_cone(DEGENERATE, np.array(target, dtype=float))
    assert found == pytest.approx(distance, abs=1e-9)
