import warnings

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import evtlearn as evt

NAMES = ["mu", "mu_slope", "sigma", "xi"]
TOO_SHORT = pytest.mark.filterwarnings("ignore:.*too short on its extreme side")


def climate(years=50, cells=3, xi=0.1):
    """Return maxima by time, member and cell, and the local warmth that drives them."""
    rng, shape = np.random.default_rng(1), (years, 2, cells)
    coords = {"time": pd.date_range("1961", periods=years, freq="YE"), "member": ["a", "b"]}
    coords["cell"] = np.arange(cells) * 2.5
    anomaly = rng.normal(0, 0.5, shape) + np.linspace(0, 2, years)[:, None, None]
    warmth = xr.DataArray(anomaly + rng.uniform(270, 300, cells), coords, attrs={"units": "K"})
    values = evt.GEV(30, 4, xi).sample(shape, rng) + 3 * anomaly
    return xr.DataArray(values, coords, attrs={"units": "mm"}), warmth


def single(x, t, **options):
    known = ~np.isnan(t)
    return evt.fit_gev(x[known], data={"t": t[known]}, mu="~ t", **options)


def refuse(*args, **options):
    raise AssertionError("The work was not lazy.")


@pytest.mark.filterwarnings("ignore:This extrapolates")
@pytest.mark.parametrize(
    ("options", "at"),
    [({}, None), ({"lower": True}, None), ({"xi": 0}, None), ({}, 285.0), ({}, 0.0)],
)
@pytest.mark.parametrize("ci", ["profile", pytest.param("delta", marks=TOO_SHORT)])
@pytest.mark.filterwarnings("ignore:A level is negative")
def test_each_cell_is_its_own_single_fit(options, at, ci):
    grid, warmth = climate()
    grid = -grid if options.get("lower") else grid
    grid[5:12, 0, 1], warmth[10:14, 0, 1], warmth[-2:, 1, 2] = np.nan, np.nan, np.nan
    fits = evt.fit_gev_grid(grid, covariate=warmth, at=at, periods=100, ci=ci, **options)
    assert fits["covariate_missing"].values.tolist() == [[0, 2, 0], [0, 0, 2]]
    for place in np.ndindex(2, 3):
        x, t = grid.values[:, *place], warmth.values[:, *place]
        cell = fits.isel(member=place[0], cell=place[1], period=0)
        origin = t[~np.isnan(t)][-1] if at is None else at
        fit = single(x, t - origin, **options)
        assert cell["covariate_at"] == origin
        assert_allclose([cell[name] for name in NAMES], fit.params, rtol=1e-6, atol=1e-6)
        assert_allclose([cell[f"{name}_stderr"] for name in NAMES], fit.stderr, rtol=1e-4)
        assert_allclose([cell["loglik"], cell["nobs"]], [fit.loglik, fit.nobs])
        levels = fit.return_level(100, ci, newdata={"t": 0}).iloc[0]
        assert_allclose([cell[k] for k in ("return_level", "lower", "upper")], levels, rtol=1e-5)


def test_short_bounded_records_end_as_single_fits_do():
    grid, warmth = climate(years=15, cells=20, xi=-0.3)
    fits = evt.fit_gev_grid(grid, covariate=warmth)
    assert set(np.unique(fits["status"])) == {0, 1, 3}
    for place in np.ndindex(2, 20):
        try:
            with warnings.catch_warnings(action="ignore"):
                fit = single(grid.values[:, *place], warmth.values[:, *place])
            expected = [0 if fit.regular else 1, fit.loglik]
        except evt.FitError:
            expected = [3, np.nan]
        assert_allclose([fits["status"][place], fits["loglik"][place]], expected)


@pytest.mark.parametrize(
    ("grid_chunks", "chunks"),
    [({"cell": 2}, None), (None, {"time": 9}), ({"time": 7, "member": 1}, {"cell": 1})],
)
@pytest.mark.parametrize("less", [{}, {"cell": 0}, {"cell": 0, "member": 0}])
@TOO_SHORT
def test_lazy_inputs_of_any_shape_and_order(grid_chunks, chunks, less):
    grid, warmth = climate()
    warmth = warmth.isel(less)
    whole = warmth.drop_vars(list(less)).broadcast_like(grid)
    expected = evt.fit_gev_grid(grid, covariate=whole, periods=10, ci="delta")
    warmth = warmth.isel({dim: slice(None, None, -1) for dim in warmth.dims}).T
    if chunks:
        warmth = warmth.chunk({dim: size for dim, size in chunks.items() if dim in warmth.dims})
    with dask.config.set(scheduler=refuse):
        grid = grid.chunk(grid_chunks) if grid_chunks else grid
        fits = evt.fit_gev_grid(grid, covariate=warmth, periods=10, ci="delta")
    assert fits["mu"].chunks is not None
    xr.testing.assert_allclose(fits, expected)
    assert (fits["mu_slope"].units, fits["covariate_at"].units) == ("(mm)/(K)", "K")


def test_a_spoilt_covariate_spoils_only_its_own_cell():
    grid, warmth = (each.isel(member=0) for each in climate(cells=6))
    warmth[:, 1], warmth[:, 2], warmth[4, 3], warmth[4, 4] = np.nan, 280.1, np.inf, -999
    grid[:, 5] = np.nan
    fits = evt.fit_gev_grid(grid, covariate=warmth, periods=10)
    expected = ["ok", "too_few", "no_maximum", "infinite", "missing_code", "empty"]
    assert [fits["status"].flag_meanings.split()[k] for k in fits["status"].values] == expected
    assert fits["covariate_missing"].values.tolist() == [0, 50, 0, 0, 0, 0]
    assert fits["return_level"][1:].isnull().all()


def test_each_cell_may_have_its_own_at():
    grid, warmth = climate()
    usual = warmth.mean(["time", "member"]).where(warmth["cell"] < 5)
    fits = evt.fit_gev_grid(grid, covariate=warmth, at=usual[::-1], periods=10)
    last = evt.fit_gev_grid(grid, covariate=warmth, periods=10)
    for name in "mu", "return_level":
        moved = last[name] + last["mu_slope"] * (usual - last["covariate_at"])
        assert_allclose(fits[name], moved)
    with pytest.warns(evt.EVTWarning, match="extrapolates.* in 4 of 6 cells"):
        evt.fit_gev_grid(grid, covariate=warmth, at=usual + 5)


def test_a_series_is_matched_by_its_labels_and_its_gaps_are_counted():
    grid, warmth = climate()
    values = warmth[:, 0, 0]
    expected = evt.fit_gev_grid(grid, covariate=values.values)
    by_year = values.groupby("time.year").mean()
    noleap = values.convert_calendar("noleap")
    longer = pd.concat([by_year.to_series(), pd.Series({1900: 250.0})])
    for covariate in values.to_series()[::-1], by_year, longer[::-1], noleap:
        xr.testing.assert_allclose(evt.fit_gev_grid(grid, covariate=covariate), expected)
    with pytest.warns(evt.EVTWarning, match="missing in 3 of 50"):
        fits = evt.fit_gev_grid(grid, covariate=values.shift(time=3))
    assert (fits["covariate_missing"] == 3).all() and (fits["nobs"] == 47).all()


def test_annual_dates_are_whole_years_and_the_default_is_the_latest():
    grid = climate()[0]
    fits = evt.fit_gev_grid(grid[::-1], covariate="time")
    assert (fits["covariate_at"] == 2010).all()
    xr.testing.assert_allclose(fits, evt.fit_gev_grid(grid, covariate=range(1961, 2011), at=2010))
    pooled = evt.fit_gev_grid(grid.stack(both=["member", "time"]), "both", covariate="time")
    fit = single(grid[:, :, 0].values.T.ravel(), np.tile(np.arange(-49.0, 1), 2))
    assert_allclose([pooled[name][0] for name in NAMES], fit.params, atol=1e-6)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda c: c.rename(cell="site"), "which the grid lacks"),
        (lambda c: c.assign_coords(cell=c["cell"] + 0.1), "interp_like"),
        (lambda c: c.assign_coords(time=range(2011, 2061)), "lacks 50.*groupby"),
        (lambda c: c[1:], "lacks 1 of"),
        (lambda c: c.mean("time"), "must run along"),
        (lambda c: c.values, "DataArray"),
        (lambda c: c.to_dataset(name="heat").assign(cold=-c), "one variable"),
        (lambda c: c.assign_attrs(_FillValue=0), "decode_cf"),
        (lambda c: xr.concat([c, c], "time"), "repeats labels"),
        (lambda c: np.ones(50), "must vary"),
    ],
)
def test_refusals(change, words):
    grid, warmth = climate()
    with pytest.raises(evt.DataError, match=words):
        evt.fit_gev_grid(grid, covariate=change(warmth))
