"""Data on which a method gives a confident wrong answer get a warning, and its remedy works."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import evtlearn as evt


def test_the_extremal_index_of_one_storm():
    x = np.r_[np.zeros(500), 1 + np.random.default_rng(0).random(30), np.zeros(500)]
    with pytest.warns(evt.EVTWarning, match="all lie in one storm"):
        evt.extremal_index(x, 0.5)


def test_a_rounded_network():
    rng = np.random.default_rng(0)
    values, places = (2 * rng.exponential(size=(14_600, 6))).round() / 2, np.c_[range(6), [0] * 6]
    options = {"per_year": 365, "fields": (), "rng": 1, "progress": False}
    with pytest.warns(evt.EVTWarning, match="rounded to steps of 0.5"):
        evt.fit_hierarchical(values, places, 4, **options)
    smooth = values + rng.uniform(-0.25, 0.25, values.shape)
    levels = evt.fit_hierarchical(smooth, places, 4, **options).return_level(100).iloc[0]
    assert levels["lower"] < np.log(36_500) < levels["upper"]


@pytest.mark.parametrize("measure", [evt.eta, evt.eta_test])
@pytest.mark.parametrize("step", [0.25, 0.5])
def test_eta_of_rounded_pairs(measure, step):
    pairs = stats.multivariate_normal(cov=[[1, 0.5], [0.5, 1]]).rvs(5000, 0)
    with pytest.warns(evt.EVTWarning) as heard:
        measure(step * (pairs / step).round())
    assert any("coarsely rounded" in str(each.message) for each in heard)


def test_a_narrow_prior_far_from_the_data():
    x = pd.Series(
        np.random.default_rng(1).exponential(10, 10_950), pd.date_range("1980", periods=10_950)
    )
    with pytest.warns(evt.EVTWarning, match="a lighter tail than the prior"):
        evt.average_thresholds(x, prior=stats.norm(0.7, 0.01))
    with pytest.raises(evt.DataError, match="one distribution"):
        evt.average_thresholds(x, prior=stats.norm([0, 1], 1))


@pytest.mark.parametrize("block", [1, 2])
def test_blocks_shorter_than_the_storms(block):
    pairs = np.repeat(np.log(evt.Logistic(0.6).sample(1500, 1)), 6, axis=0)
    for fit in (
        lambda block: evt.fit_gpd(pairs[:, 0], 2.3, block=block),
        lambda block: evt.fit_bivariate_threshold(pairs, [2.3, 2.3], block=block),
    ):
        with pytest.warns(evt.EVTWarning, match="storms outlast the blocks"):
            fit(block)
        fit(60)
        with pytest.raises(evt.DataError, match="count of rows"):
            fit(np.arange(9000) // 6)
