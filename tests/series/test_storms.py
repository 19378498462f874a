import numpy as np
import pandas as pd
import pytest

import evtlearn as evt
from evtlearn.series.storms import plainly_clustered

SIZE = 6000
DAYS = pd.date_range("2000", periods=SIZE)
STORMY = pd.Series(np.log(evt.simulate.armax(SIZE, 0.5, rng=1)) + 5, DAYS)


def seasonal(period, rng, size=SIZE):
    return 3 * np.sin(2 * np.pi * np.arange(size) / period) + rng.standard_normal(size)


@pytest.mark.parametrize("quantile", [0.9, 0.98])
@pytest.mark.parametrize(
    ("simulate", "expected"),
    [
        (lambda rng: evt.simulate.armax(SIZE, 0.7, rng), True),
        (lambda rng: evt.simulate.armax(SIZE, 0.5, rng), True),
        (lambda rng: evt.simulate.max_moving_average(SIZE, 0.8, rng), True),
        (lambda rng: evt.simulate.gaussian_ar(SIZE, 0.7, rng), True),
        (lambda rng: evt.simulate.gaussian_ar(SIZE, 0.99, rng), True),
        (lambda rng: rng.random(SIZE), False),
        (lambda rng: np.sort(rng.random(SIZE)), False),
        (lambda rng: -np.sort(rng.random(SIZE)), False),
        (lambda rng: np.linspace(0, 5, SIZE) + rng.standard_normal(SIZE), False),
        (lambda rng: seasonal(365.25, rng), False),
        (lambda rng: seasonal(12, rng), False),
    ],
)
def test_storms_are_told_from_chance_seasons_and_sorting(simulate, expected, quantile):
    rng = np.random.default_rng(1)
    records = (simulate(rng) for _ in range(50))
    assert sum(plainly_clustered(x > np.quantile(x, quantile)) == expected for x in records) >= 49


@pytest.mark.parametrize("fitter", [evt.fit_gpd, evt.fit_point_process])
def test_a_fit_to_storms_warns_until_it_has_a_remedy(fitter):
    with pytest.warns(evt.EVTWarning, match="block=.*run="):
        fitter(STORMY, 8)
    fitter(STORMY, 8, run=2)
    fitter(STORMY, 8, block=60)
    fitter(evt.datasets.load("rain"), 30)


def test_the_seasons_of_dated_weeks_are_not_storms():
    weeks = pd.date_range("1950", periods=3000, freq="7D")
    x = pd.Series(seasonal(365.25 / 7, np.random.default_rng(1), 3000), weeks)
    evt.fit_gpd(x, x.quantile(0.9))


def test_other_fits_name_only_remedies_that_they_have():
    evt.fit_margin(STORMY)
    with pytest.warns(evt.EVTWarning, match="block= to allow for their dependence.$"):
        evt.fit_extended_gpd(STORMY - STORMY.min())
    rows = STORMY.to_numpy().reshape(2, -1)
    many = evt.fit_gpd_many(rows, 8, per_year=365)
    many.return_level(10)
    with pytest.warns(evt.EVTWarning, match="clusters"):
        many.return_level(10, ci="profile")
    evt.fit_gpd_many(rows, 8, per_year=365, run=2).return_level(10, ci="profile")


def test_scans_and_a_few_long_storms_warn():
    x = np.log(evt.simulate.armax(8000, 0.85, rng=1))
    for scan in evt.mean_residual_life, evt.parameter_stability:
        with pytest.warns(evt.EVTWarning, match="bands are too narrow"):
            scan(x, [2.5, 3, 3.5])
        scan(x, [2.5, 3, 3.5], run=3)
    with pytest.warns(evt.EVTWarning, match="A few long storms"):
        evt.fit_gpd(x, 3, per_year=100, block=100).return_level(20)
