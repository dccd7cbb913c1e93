import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mclab.variance import brownian_paths

CONSTRUCTIONS = ["increments", "bridge", "principal_components"]


@pytest.mark.parametrize("construction", CONSTRUCTIONS)
@given(st.lists(st.floats(1e-9, 3), min_size=1, max_size=40))
def test_the_covariance_is_that_of_brownian_motion(construction, steps):
    t = np.cumsum(steps)
    shapes = brownian_paths(np.eye(len(t)), t, construction)
    assert shapes.T @ shapes == pytest.approx(np.minimum.outer(t, t), abs=1e-12 * t[-1])


def test_the_bridge_is_choleskys_factor_with_the_times_reordered():
    t, order = np.array([0.1, 0.5, 0.6, 1.3, 1.4, 2, 2.9, 3]), [7, 3, 1, 5, 0, 2, 4, 6]
    factor = np.linalg.cholesky(np.minimum.outer(t[order], t[order]))
    assert brownian_paths(np.eye(8), t, "bridge")[:, order] == pytest.approx(factor.T)


def test_principal_components_on_an_even_grid_are_sine_waves():
    d, k = 12, np.arange(1, 13)
    angles = (2 * k - 1) * np.pi / (2 * d + 1)
    waves = np.sin(np.outer(angles, k)) / np.sin(angles / 2)[:, None] / np.sqrt(d * (2 * d + 1))
    assert brownian_paths(np.eye(d), k / d, "principal_components") == pytest.approx(waves)


@pytest.mark.parametrize("times", [[], [0, 1], [2, 1], [1, np.inf], [[1, 2]], "12"])
def test_bad_times_are_refused(times):
    with pytest.raises((TypeError, ValueError), match=r"^times must"):
        brownian_paths(np.ones((3, 2)), times)


def test_other_bad_input_is_refused():
    with pytest.raises(ValueError, match="one column for each of the 3 times"):
        brownian_paths(np.ones((3, 2)), [1, 2, 3])
    with pytest.raises(ValueError, match="'bridge', 'principal_components'"):
        brownian_paths([1], [1], "pca")
    with pytest.raises(ValueError, match="z: 1 of 2"):
        brownian_paths([1, -np.inf], [1, 2])
