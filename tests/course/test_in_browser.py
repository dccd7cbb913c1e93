"""What evens out Pyodide's differences. Here the older and narrower libraries are stand-ins."""

import numpy as np
import pytest

from mclab.course.live import mclab_in_browser


@pytest.mark.parametrize(
    "old", [lambda d, seed=None: seed, lambda d, random_state=None: random_state]
)
def test_rng_reaches_the_older_keyword_as_a_generator(old):
    new, generator = mclab_in_browser.taking_rng(old), np.random.default_rng(1)
    assert new(2, rng=generator) is generator
    assert new(2, rng=5).random() == np.random.default_rng(5).random()
    assert new(2) is None and new(2, 7) == 7


def test_integers_are_narrowed_only_if_they_all_fit(monkeypatch):
    monkeypatch.setattr(np, "intp", np.int32)
    counts_seen = mclab_in_browser.taking_int64(lambda a, repeats: repeats, 1, "repeats")
    small, large = np.array([1, 2], np.int64), np.array([1, 2**32 + 1], np.int64)
    assert counts_seen(None, small).dtype == counts_seen(None, repeats=small).dtype == np.int32
    for unchanged in (large, small / 2, [1, 2]):
        assert counts_seen(None, unchanged) is unchanged
