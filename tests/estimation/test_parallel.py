"""The same bits on one thread, on several, in other processes and on a real Dask cluster."""

import multiprocessing
import os
import threading
import time
import tracemalloc
from concurrent.futures import CancelledError, ProcessPoolExecutor, ThreadPoolExecutor

import distributed
import numpy as np
import pytest
from distributed import Client, LocalCluster
from scipy import stats

import mclab
from mclab import finance, sde
from mclab.variance._integrate import METHODS
from tests.support.book import CHAPTERS, after_running, notebook_of, read

pytestmark = pytest.mark.xdist_group("cluster")
LOOPBACK = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
MONTHS, MARKET = np.arange(1, 13) / 12, finance.BlackScholes(100, 0.05, 0.2)


def square():
    """A lambda travels whole. A function of this module would have to be imported."""
    return lambda rng, n: rng.random(n) ** 2


@pytest.fixture(scope="module")
def client():
    with LocalCluster(**LOOPBACK) as cluster, Client(cluster, set_as_default=False) as running:
        yield running


@pytest.fixture(scope="module", params=["workers", "threads", "processes", "client", "dask"])
def team(request):
    if request.param == "workers":
        yield {"workers": 3}
    elif request.param in ("client", "dask"):
        client = request.getfixturevalue("client")
        yield {"executor": client if request.param == "client" else client.get_executor()}
    else:
        spawned = multiprocessing.get_context("spawn")
        threads = request.param == "threads"
        with ThreadPoolExecutor(2) if threads else ProcessPoolExecutor(2, spawned) as pool:
            yield {"executor": pool, "workers": 2}


@pytest.mark.parametrize("size", [{"n": 1}, {"n": 3_000_001}, {"tol": 1e-3}])
def test_an_estimate(team, size):
    assert mclab.estimate(square(), rng=0, **size, **team) == mclab.estimate(
        square(), rng=0, **size
    )


@pytest.mark.parametrize("scheme", ["euler", "jump_adapted_milstein", "split_step"])
def test_paths_and_levels(team, scheme):
    model = sde.SDE(
        lambda t, x: -x, lambda t, x: 0.2 * x, 1.0,
        jump=lambda t, x, mark: mark * x, jump_rate=1, marks=stats.uniform(-0.2, 0.4),
    )  # fmt: skip
    for run in (
        lambda **how: sde.terminal(model, 1, 3, 70_000, scheme, rng=0, **how),
        lambda **how: sde.paths(model, 1, 2, 40_000, scheme, rng=0, **how)[1],
        lambda **how: (
            sde.multilevel(
                model, 1, lambda t, x: x[:, -1], n=[40_000, 500], scheme=scheme, rng=0, **how
            ).levels
        ),
    ):
        assert np.array_equal(run(**team), run())


@pytest.mark.parametrize("method", METHODS)
def test_a_price_by_every_method(team, method):
    option = finance.Payoff(lambda s: s.max(axis=1), MONTHS[::4])
    options = {"method": method, "control": finance.European("call", 100, 0.75), "rng": 0}
    assert finance.price(option, MARKET, 40_000, **options, **team) == finance.price(
        option, MARKET, 40_000, **options
    )


def test_a_bermudan_price(team):
    option, options = finance.Bermudan("put", 100, MONTHS), {"training": 5000, "rng": 0}
    assert finance.price(option, MARKET, 40_000, **options, **team) == finance.price(
        option, MARKET, 40_000, **options
    )


def test_the_earliest_error_reaches_the_caller_and_the_team_goes_on(team):
    def failing(rng, n):
        if (u := rng.random()) < 0.05:
            raise ZeroDivisionError(u)
        return rng.random(n)

    messages = set()
    for how in ({}, team):
        with pytest.raises(ZeroDivisionError) as caught:
            mclab.estimate(failing, 1e12, rng=0, **how)
        messages.add(caught.value.args)
    assert len(messages) == 1
    with pytest.raises(ValueError, match="NaN or infinite"):
        mclab.estimate(lambda rng, n: np.full(n, np.nan), 1e12, **team)
    assert mclab.estimate(square(), 1e5, **team).n == 1e5


def test_a_wrong_known_answer_is_still_noticed(team, monkeypatch):
    monkeypatch.setattr("mclab.finance._pricing.exact_price", lambda *_: 12.0)
    call = finance.European("call", 100, 1)
    with pytest.warns(RuntimeWarning, match="from its known answer"):
        finance.price(call, MARKET, control=call, rng=0, **team)


def test_a_stop_iteration_does_not_end_the_run_quietly():
    with pytest.raises(RuntimeError, match="StopIteration"):
        mclab.estimate(lambda rng, n: np.zeros(n) if n > 1 else next(iter([])), 2**14 + 1)


def test_numpys_error_settings_reach_the_workers(team):
    with np.errstate(over="raise"), pytest.raises(FloatingPointError):
        mclab.estimate(lambda rng, n: 1 / np.exp(np.full(n, 1000.0)), 10, **team)


def test_with_no_threads_as_in_a_browser_the_bits_are_the_same(monkeypatch):
    expected = mclab.estimate(square(), 3e6, rng=0, workers=2)
    monkeypatch.setattr(mclab._core.workers, "_HAS_THREADS", False)
    monkeypatch.setattr(threading.Thread, "start", None)
    assert mclab.estimate(square(), 3e6, rng=0, workers=2) == expected
    assert mclab.estimate(square(), 3e6, rng=0, executor=ThreadPoolExecutor(2)) == expected


def test_closing_the_client_ends_the_run(client):
    second = Client(client.cluster, set_as_default=False)
    threading.Timer(0.5, second.close).start()
    closed = getattr(distributed.client, "ClosedClientError", Exception)  # older Dask has no name
    with pytest.raises((RuntimeError, CancelledError, closed)):
        mclab.estimate(square(), 1e12, executor=second)


def test_a_slow_block_does_not_let_the_others_pile_up():
    started, ahead, first = [], [], threading.Lock()

    def sample(rng, n):
        started.append(n)
        if rng.bit_generator.seed_seq.spawn_key == (0,) and first.acquire(blocking=False):
            time.sleep(0.5)
            ahead.append(len(started))
        return np.ones(n)

    mclab.estimate(sample, 1e7, workers=2)
    assert ahead[0] <= 8 < 600 < len(started)


@pytest.mark.full
def test_memory_is_level_up_to_a_billion_samples(client):
    def worker_memory():
        import psutil

        return psutil.Process().memory_info().rss

    peaks, far = [], []
    for n in (1e8, 1e9):
        tracemalloc.start()
        e = mclab.estimate(square(), n, rng=0, executor=client, workers=2)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        far.append(max(client.run(worker_memory).values()))
    assert abs(e.value - 1 / 3) < 4.5 * e.stderr
    # The samples would take 8 GB. The scheduler, in this process, logs some kilobytes a task.
    assert peaks[1] < peaks[0] + 2e7 and far[1] < far[0] + 2e7


@pytest.mark.full
def test_a_notebooks_function_gives_the_same_bits_when_a_worker_dies(tmp_path):
    cells = f"""
import os, mclab
from pathlib import Path
from distributed import Client, LocalCluster

home, power = os.getpid(), 3
def helper(u):
    return u**power
def sample(rng, n):
    if os.getpid() != home and rng.bit_generator.seed_seq.spawn_key == (300,):
        if not (note := Path({str(tmp_path / "lost")!r})).exists():
            note.write_text(str(os.getpid()))
            os._exit(1)
    return helper(rng.random(n))

with LocalCluster(**{LOOPBACK!r}, silence_logs=50) as cluster, Client(cluster) as client:
    far = mclab.estimate(sample, 1e7, rng=0, executor=client)
near = mclab.estimate(sample, 1e7, rng=0)
"""
    with after_running(notebook_of(cells), tmp_path) as kernel:
        far, near = kernel.value("[(e.value, e.stderr, e.n) for e in (far, near)]")
    assert far == near
    assert int((tmp_path / "lost").read_text()) != os.getpid()


def test_a_function_that_cannot_travel_is_explained(client):
    lock = threading.Lock()
    with pytest.raises(TypeError, match="cannot be sent to another process"):
        mclab.estimate(lambda rng, n: lock and rng.random(n), 10, executor=client)


@pytest.mark.parametrize(
    ("how", "message"),
    [({"executor": 4}, "pass workers=2"), ({"workers": 0}, "workers must be")],
)
def test_a_bad_team_is_refused_by_name(how, message):
    with pytest.raises((TypeError, ValueError), match=message):
        mclab.estimate(square(), 10, **how)


@pytest.mark.full
def test_the_dask_lines_of_chapter_14_run_as_printed(tmp_path):
    cells = [cell.source for cell in read(CHAPTERS[14]).cells]
    lines = next(cell for cell in cells if "dask.distributed" in cell).split("```")[1]
    needs = ("import mclab", "def sample_level", "def sample(")
    setup = [next(cell for cell in cells if words in cell) for words in needs]
    with after_running(notebook_of(*setup, lines.removeprefix("python")), tmp_path) as kernel:
        assert kernel.value("far == alone") is True
