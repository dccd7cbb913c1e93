import math
import pickle
import tracemalloc

import numpy as np
import pytest
from scipy import stats

import mclab
from mclab._core import progress
from mclab._core.streams import BLOCK_SIZE
from tests.support.book import after_running, notebook_of


def squares(rng, n):
    return rng.random(n) ** 2


def test_blocks_add_up_to_one_sample_of_distinct_numbers():
    drawn = []

    def sample(rng, n):
        drawn.append(rng.random(n))
        return drawn[-1]

    e = mclab.estimate(sample, n=2 * BLOCK_SIZE + 1, rng=0)
    y = np.concatenate(drawn)
    assert e.n == len(np.unique(y)) == 2 * BLOCK_SIZE + 1
    assert (e.value, e.stderr) == pytest.approx((y.mean(), stats.sem(y)), rel=1e-12)


def test_errors_over_many_seeds_are_standard_normal():
    runs = [mclab.estimate(squares, n=2.5 * BLOCK_SIZE, rng=seed) for seed in range(300)]
    assert stats.kstest([(e.value - 1 / 3) / e.stderr for e in runs], "norm").pvalue > 1e-5


def test_a_huge_mean_does_not_swamp_the_variance():
    e = mclab.estimate(lambda rng, n: rng.normal(1e9, 1, n), n=1e5, rng=0)
    assert abs(e.stderr * math.sqrt(e.n) - 1) < 4.5 / math.sqrt(2 * e.n)


def test_memory_is_flat_in_n():
    def peak(n):
        tracemalloc.start()
        mclab.estimate(squares, n=n, rng=0)
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(1e7) < 1.5 * peak(1e5)


@pytest.mark.parametrize("seed", [7, np.int64(7), [1, 2], np.random.SeedSequence(7)])
def test_a_seed_repeats_its_sample(seed):
    assert mclab.estimate(squares, 100, rng=seed) == mclab.estimate(squares, 100, rng=seed)


@pytest.mark.parametrize("rng", [np.random.default_rng(0), np.random.PCG64(0), None])
def test_a_generator_passed_twice_gives_two_samples(rng):
    assert mclab.estimate(squares, 100, rng=rng) != mclab.estimate(squares, 100, rng=rng)


def test_global_random_state_is_untouched():
    before = pickle.dumps(np.random.get_state())  # noqa: NPY002
    mclab.estimate(squares, 100)
    assert pickle.dumps(np.random.get_state()) == before  # noqa: NPY002


@pytest.mark.parametrize("n", [1e3, np.int32(1000), np.float32(1000)])
def test_whole_numbers_of_any_type_are_counts(n):
    e = mclab.estimate(squares, n=n, rng=0)
    assert e.n == 1000 and type(e.n) is int


@pytest.mark.parametrize("n", [2.5, 0, -1, math.nan, math.inf, "100", True])
def test_a_bad_count_is_refused_by_name(n):
    with pytest.raises((TypeError, ValueError), match=f"^n must .* got {n!r}"):
        mclab.estimate(squares, n=n)


@pytest.mark.parametrize("rng", [-1, 0.5, "seed"])
def test_a_bad_seed_is_refused_by_name(rng):
    with pytest.raises((TypeError, ValueError), match=f"^rng must .* got {rng!r}"):
        mclab.estimate(squares, n=10, rng=rng)


def test_one_sample_never_claims_to_be_exact():
    assert mclab.estimate(squares, n=1).stderr == math.inf


@pytest.mark.parametrize("wrap", [list, lambda y: y[:, None], lambda y: y.astype(object)])
def test_lists_and_columns_give_the_same_answer(wrap):
    wrapped = mclab.estimate(lambda rng, n: wrap(squares(rng, n)), n=50, rng=0)
    assert wrapped == mclab.estimate(squares, n=50, rng=0)


@pytest.mark.parametrize(
    ("sample", "message"),
    [
        (lambda rng, n: rng.random(), "single number .* np.full"),
        (lambda rng, n: rng.random((n, 2)), r"shape \(50, 2\)"),
        (lambda rng, n: rng.random(7), "50 values were needed"),
        (lambda rng, n: math.exp(rng.random(n)), "np.exp for math.exp"),
        (lambda rng, n: max(rng.random(n), 0.5), "np.maximum for max"),
        (lambda rng, n: np.where(np.arange(n) < 3, np.nan, 1), "3 of 50 samples"),
        (lambda rng, n: None, "got None"),
        (lambda n: np.ones(n), r"takes the arguments \(n\).*sample\(rng, n\)"),
        (np.ones(50), "must be a function"),
    ],
)
def test_a_badly_written_sampler_is_told_how_to_mend(sample, message):
    with pytest.raises((TypeError, ValueError), match=f"(?s){message}"):
        mclab.estimate(sample, n=50)


@pytest.mark.parametrize("error", [ValueError("my own"), KeyboardInterrupt()])
def test_an_error_or_ctrl_c_ends_the_run_at_once(error):
    calls = []

    def sample(rng, n):
        calls.append(n)
        raise error

    with pytest.raises(type(error)) as caught:
        mclab.estimate(sample, n=1e12)
    assert caught.value is error and len(calls) == 1


class TestProgressBar:
    @pytest.fixture
    def shows_bar(self, monkeypatch, capsys):
        """Whether a run that counts as long shows a bar, outside pytest."""
        monkeypatch.setattr(progress, "DELAY_SECONDS", 0)
        monkeypatch.delenv("PYTEST_VERSION")
        monkeypatch.delenv(progress.SWITCH, raising=False)

        def run():
            mclab.estimate(squares, n=1e5)
            return "samples" in capsys.readouterr().err

        return run

    def test_a_long_run_shows_one(self, shows_bar):
        assert shows_bar()

    def test_in_a_notebook_it_does_not_look_like_an_error(self, tmp_path):
        with after_running(notebook_of("import os, mclab._core.progress"), tmp_path) as kernel:
            outputs = kernel.run(
                "del os.environ['PYTEST_VERSION']\n"
                "mclab._core.progress.DELAY_SECONDS = 0\n"
                "_ = mclab.estimate(lambda rng, n: rng.random(n), n=1e5)"
            )
        assert {output.name for output in outputs} == {"stdout"}

    def test_a_run_within_the_delay_does_not(self, shows_bar, monkeypatch):
        monkeypatch.setattr(progress, "DELAY_SECONDS", 3600)
        assert not shows_bar()

    @pytest.mark.parametrize("setting", [("PYTEST_VERSION", "9"), (progress.SWITCH, "0")])
    def test_pytest_and_refresh_do_not(self, shows_bar, monkeypatch, setting):
        monkeypatch.setenv(*setting)
        assert not shows_bar()

    def test_a_lab_does_not(self, shows_bar):
        assert mclab.lab(lambda ax, rng: shows_bar()).text == "False"
