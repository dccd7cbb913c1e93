"""Whether many runs of an estimator are unbiased, and their intervals cover as they say."""

import numpy as np
from scipy import stats

from tests.support.fit import SMALLEST_P


def coverage(runs, exact):
    return np.mean([low <= exact <= high for low, high in (e.interval(0.95) for e in runs)])


def coverage_range(runs):
    """Where a true 95% interval's count of hits falls, in all but one test in 100,000."""
    return np.array(stats.binom(len(runs), 0.95).interval(1 - SMALLEST_P)) / len(runs)


def bias_in_errors(runs, exact):
    values = np.array([e.value for e in runs])
    return abs(values.mean() - exact) / stats.sem(values)


def assert_honest(runs, exact):
    low, high = coverage_range(runs)
    assert low <= coverage(runs, exact) <= high
    assert bias_in_errors(runs, exact) < 4.5


def assert_variance(runs, expected):
    """The variance per evaluation that the runs report is the expected one, within its error."""
    reported = np.array([e.stderr**2 * e.n for e in runs])
    assert abs(reported.mean() - expected) < 4.5 * stats.sem(reported) < 0.1 * expected
