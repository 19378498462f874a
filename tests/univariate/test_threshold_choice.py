import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import evtlearn as evt
from evtlearn.univariate.thresholds.discrepancy import discrepancies

RAIN = evt.datasets.load("rain")


def spliced(seed):
    """Uniform below 1 and GPD above: the first test case of Murphy, Tawn and Varty."""
    rng = np.random.default_rng(seed)
    return np.append(rng.uniform(0.5, 1, 200), evt.GPD(0.5, 0.1, 1).sample(1000, rng))


def test_the_scans_agree_with_single_fits_and_survive_bad_thresholds():
    life = evt.mean_residual_life(RAIN, [30, 86, 500]).table
    excess = RAIN[RAIN > 30] - 30
    expected = [excess.mean(), *stats.norm.interval(0.95, excess.mean(), excess.sem())]
    assert_allclose(life.iloc[0, 1:], expected)
    scan, fit = evt.parameter_stability(RAIN, [30, 84, 500], run=2), evt.fit_gpd(RAIN, 30, run=2)
    row = scan.table.loc[30]
    assert_allclose(row[["xi_lower", "xi_upper"]].tolist(), fit.confint(ci="delta").loc["xi"], 1e-5)
    stderr = np.sqrt([1, -30] @ fit.cov @ [1, -30])
    assert row["modified_scale_upper"] == pytest.approx(fit.params @ [1, -30] + 1.959964 * stderr)
    assert life["n"].tolist() == [152, 1, 0]
    assert scan.table["status"].tolist() == ["ok", "too_few", "too_few"]
    assert (
        len(evt.parameter_stability(RAIN).plot()) == 2 and evt.mean_residual_life(RAIN).plot().lines
    )


def test_the_discrepancy_matches_a_plain_loop():
    excess, p = evt.GPD(1, 0.2).sample(200, rng=1), np.arange(1, 501) / 501
    expected = []
    for sample in np.random.default_rng(2).choice(excess, (5, 200)):
        fitted = stats.genpareto(*stats.genpareto.fit(sample, floc=0))
        expected.append(np.abs(fitted.ppf(p) - np.quantile(sample, p)).mean())
    assert_allclose(discrepancies(excess, 5, np.random.default_rng(2)), expected, rtol=2e-3)


def test_a_known_threshold_is_found():
    chosen = np.array([evt.select_threshold(spliced(k), n_boot=25).threshold for k in range(20)])
    assert chosen.min() > 0.93 and np.median(chosen) == pytest.approx(1, abs=0.1)


def test_the_choice_is_repeatable_mirrors_and_skips_bad_candidates():
    x = spliced(1)
    choice = evt.select_threshold(x, [0.6, 1.0, 1.5, 99])
    assert choice.threshold == choice.fit().threshold == 1 and choice.plot().lines
    assert choice.table.equals(evt.select_threshold(x, [0.6, 1.0, 1.5, 99]).table)
    assert evt.select_threshold(-x, [-0.6, -1.0, -1.5], lower=True).threshold == -1
    for call in (lambda: evt.select_threshold(x, [99]), lambda: evt.select_threshold(x[:20])):
        with pytest.raises(evt.FitError):
            call()


def test_the_bootstrap_carries_the_choice():
    x = spliced(2)
    one = evt.select_threshold(x, [1.0], per_year=12)
    with pytest.warns(evt.EVTWarning, match="too short on the extreme side"):
        table = one.return_level(80, ci="bootstrap", n_boot=300, n_inner=1, rng=1)
    with warnings.catch_warnings(action="ignore", category=evt.EVTWarning):
        assert_allclose(table, one.fit().return_level(80, "nonparametric", rng=1), rtol=0.04)
    several = evt.select_threshold(x, [0.9, 1.0, 1.2, 1.6], per_year=12)
    table = several.return_level(80, n_boot=40, n_inner=10, rng=1)
    assert len(set(table.attrs["thresholds"])) > 1
    (_, lower, upper), given = table.iloc[0], several.fit().return_level(80).iloc[0]
    assert lower <= given["lower"] < evt.GPD(0.5, 0.1, 1).isf(1 / 800) < given["upper"] <= upper


def test_by_default_the_choice_is_among_extreme_storms():
    choice = evt.select_threshold(RAIN, n_boot=10)
    assert choice.table["n"].between(48, 5.5 * 48).all()
    assert choice.fit().nobs == len(evt.decluster(RAIN, choice.threshold, "3D"))
    plain = evt.select_threshold(RAIN.to_numpy(), n_boot=10, per_year=365.25)
    assert plain.table.equals(choice.table)
    every = evt.select_threshold(RAIN, n_boot=10, run=0)
    assert every.table["n"].tolist() == [RAIN.gt(u).sum() for u in every.table.index]


def test_the_fit_of_a_choice_allows_for_rounding():
    x = pd.Series(evt.GPD(2, 0).sample(11_000, 1).round(), pd.date_range("1971", periods=11_000))
    choice = evt.select_threshold(x, n_boot=10)
    assert choice.fit().threshold == choice.threshold + 0.5


def test_a_choice_in_the_bulk_gets_a_warning(real_data):
    with pytest.warns(evt.EVTWarning, match="least extreme candidate.*bulk of the data"):
        evt.select_threshold(real_data("fort_collins").to_numpy(), n_boot=20)
    with pytest.warns(evt.EVTWarning, match="events a year"):
        evt.select_threshold(RAIN, [5, 30], n_boot=20)
    with pytest.warns(evt.EVTWarning, match="most extreme values contradict"):
        evt.select_threshold(np.random.default_rng(1).standard_t(4, 10_000), [0, 3], n_boot=20)
