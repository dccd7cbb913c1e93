import _thread
import signal
import tracemalloc

import numpy as np
import pytest

from mclab import Estimate, sde
from tests.support.equations import hyperbolic, linear, two_assets

GROWTH = linear(0.05, 0.2)[0]


@pytest.mark.parametrize("scheme", ["euler", "compensated_theta", "jump_adapted_milstein"])
def test_paths_terminal_and_any_number_of_workers_give_the_same_bits(scheme):
    call = hyperbolic(rate=2)[0], 1, 3, 70_000, scheme
    t, x = sde.paths(*call, rng=0, workers=2)
    assert x.shape == (70_000, 4) and t[-1] == 1 and len(np.unique(x[:, -1])) == 70_000
    for workers in (1, 2, 3):
        assert np.array_equal(x[:, -1], sde.terminal(*call, rng=0, workers=workers))


def test_a_system_has_its_components_last():
    assert sde.paths(two_assets(True)[0], 1, 4, 3)[1].shape == (3, 5, 2)


def test_the_worked_equation_has_its_mean_and_deviation():
    model = sde.SDE(lambda t, x: x / (1 + t / 2) ** 2, lambda t, x: 0.5 * x, 1, diffusion_dx=0.5)
    x = sde.terminal(model, 5, 1000, 50_000, "milstein", rng=0, workers=2)
    for power, exact in [(1, 4.1727338836), (2, 4.1727338836**2 + 6.58491644236**2)]:
        moment = Estimate.from_samples(x**power)
        assert abs(moment.value - exact) < 4 * moment.stderr


def test_a_generator_passed_twice_gives_two_samples():
    rng = np.random.default_rng(0)
    assert sde.terminal(GROWTH, 1, 1, 1, rng=rng) != sde.terminal(GROWTH, 1, 1, 1, rng=rng)


@pytest.mark.parametrize("scheme", sde.ORDERS)
def test_no_time_means_no_change(scheme):
    model = linear(1, 1, 0.5, 0 if scheme == "milstein" else 3)[0]
    assert sde.terminal(model, 0, 2, np.int64(2), scheme.upper()).tolist() == [1, 1]


def test_the_memory_of_terminal_does_not_grow_with_steps():
    def peak(steps):
        tracemalloc.start()
        sde.terminal(linear(0, 0.2, 0.1, 2)[0], 1, steps, 2000, "jump_adapted_euler", rng=0)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(2000) < 1.2 * peak(20)


def test_paths_too_large_to_store_are_refused_before_any_step():
    times = []
    model = sde.SDE(lambda t, x: times.append(t) or 0, 1, 0)
    times.clear()
    with pytest.raises(ValueError, match=r"800 GB.*sde\.terminal"):
        sde.paths(model, 1, 1e4, 1e7)
    assert not times


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize(
    "model", [sde.SDE(lambda t, x: -(x**3), 1, 10), sde.SDE(-1, lambda t, x: np.sqrt(x), 0.1)]
)
def test_overflow_and_nan_are_reported_not_returned(model, workers):
    with pytest.raises(ValueError, match=r"\d of 20,000 paths overflowed or became NaN"):
        sde.terminal(model, 1, 10, 40_000, rng=0, workers=workers)


def test_ctrl_c_stops_the_workers(request):
    # A shell starts a background job with Ctrl-C ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    calls = []

    def drift(t, x):
        calls.append(t)
        if len(calls) == 20:
            _thread.interrupt_main()
        return 0

    with pytest.raises(KeyboardInterrupt):
        sde.terminal(sde.SDE(drift, 1, 0), 1, 20_000, 40_000, workers=2)
    assert len(calls) < 20_000


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"n": 2.5}, "n must be"),
        ({"steps": 0}, "steps must be"),
        ({"t_end": -1}, "t_end must be"),
        ({"t_end": None}, "t_end must be"),
        ({"workers": 0}, "workers must be"),
        ({"scheme": "heun"}, "'euler', 'milstein'"),
        ({"theta": 1}, "needs scheme='theta'"),
        ({"scheme": "theta", "theta": 2}, "theta must lie"),
        ({"model": lambda t, x: x}, "model must be"),
    ],
)
def test_bad_input_is_refused_by_name(change, message):
    with pytest.raises((ValueError, TypeError), match=message):
        sde.paths(**{"model": GROWTH, "t_end": 1, "steps": 2, "n": 3} | change)
