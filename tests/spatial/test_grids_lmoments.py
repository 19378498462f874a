from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import optimize, special, stats

import evtlearn as evt


@pytest.fixture
def grid():
    x = stats.genextreme.rvs(-0.1, 50, 5, (40, 5), random_state=1)
    x[:7, 1], x[:, 3], x[:, 4] = np.nan, np.nan, 7.0
    return xr.DataArray(x, {"time": pd.date_range("1961", periods=40, freq="YS")}, ["time", "cell"])


def lmoments(x):
    """The definition: averages over every ordered pair and triple."""
    pairs, triples = (np.array(list(combinations(np.sort(x), r))) for r in (2, 3))
    l2 = np.mean(pairs @ [-1, 1]) / 2
    return x.mean(), l2, np.mean(triples @ [1, -2, 1]) / 3 / l2


def hosking(x):
    """Hosking, Wallis and Wood (1985), whose k is SciPy's c."""
    l1, l2, t3 = lmoments(x)
    k = optimize.brentq(lambda k: 2 * (1 - 3**-k) / (1 - 2**-k) - 3 - t3, -0.99, 3)
    scale = l2 * k / ((1 - 2**-k) * special.gamma(1 + k))
    return k, l1 - scale * (1 - special.gamma(1 + k)) / k, scale


@pytest.mark.parametrize("sign", [1, -1])
def test_each_cell_matches_its_lmoments(grid, sign):
    options = {"periods": [10, 100], "method": "pwm", "lower": sign < 0}
    fits = evt.fit_gev_grid(grid, **options)
    for cell in range(3):
        k, location, scale = hosking(sign * grid[:, cell].dropna("time").values)
        found = fits.isel(cell=cell)
        assert [found[name].item() for name in ("mu", "sigma", "xi")] == pytest.approx(
            [sign * location, scale, -k]
        )
        expected = sign * stats.genextreme.isf([0.1, 0.01], k, location, scale)
        assert found["return_level"].values == pytest.approx(expected)
    assert fits["status"].values.tolist() == [0, 0, 0, 7, 4]
    assert "lower" not in fits and "interval" not in fits.attrs and fits.attrs["method"] == "pwm"
    assert fits["xi_stderr"].isnull().all()
    xr.testing.assert_allclose(evt.fit_gev_grid(grid.chunk(cell=2), **options).compute(), fits)


def test_a_fixed_shape_and_several_blocks_a_year(grid):
    fits = evt.fit_gev_grid(grid, periods=50, method="pwm", xi=0, per_year=4, ci=None)
    l1, l2, _ = lmoments(grid[:, 0].values)
    scale = l2 / np.log(2)
    expected = stats.gumbel_r.ppf(0.98**0.25, l1 - np.euler_gamma * scale, scale)
    assert fits["return_level"][0].item() == pytest.approx(expected)
    assert "return_level" not in evt.fit_gev_grid(grid, method="pwm")


@pytest.mark.parametrize("options", [{"ci": "profile"}, {"ci": "delta"}, {"covariate": "time"}])
def test_what_needs_a_likelihood_is_refused(grid, options):
    with pytest.raises(evt.DataError, match="method='mle'"):
        evt.fit_gev_grid(grid, periods=100, method="pwm", **options)
