import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import evtlearn as evt
from evtlearn.spatial.pairs.madograms import f_madogram, lambda_nu, pickands_from_nu, theta_from_nu

WIND, SITES = evt.datasets.load("irish_wind"), evt.datasets.sites("irish_wind")
MONTHLY = WIND.resample("MS").max()


def test_irish_wind_against_spatialextremes():
    table = evt.madogram(MONTHLY, SITES[::-1]).set_index(["site1", "site2"])
    assert list(table) == ["distance", "nu", "theta"]
    assert_allclose(table.loc[("VAL", "SHA")][1:], [0.077573, 1.36727], rtol=1e-5)
    assert_allclose(table.loc[("VAL", "MAL")][1:], [0.108626, 1.55510], rtol=1e-5)


def test_great_circles():
    places = pd.DataFrame({"lon": [0, 0, 90, 180], "lat": [0, 90, 0, 0]})
    assert_allclose(evt.distances(places).iloc[0], np.pi * 6371.0088 * np.array([0, 0.5, 0.5, 1]))


@pytest.mark.parametrize(
    ("hours", "near", "far"), [(1, 0.55, 0.27), (3, 0.60, 0.32), (6, 0.60, 0.37), (24, 0.67, 0.39)]
)
def test_franconia_against_the_reference(hours, near, far, real_data):
    rain = evt.aggregate(real_data("franconia_rain"), f"{hours}h")
    pairs = evt.pairwise_chi(
        rain[rain.index.month.isin([12, 1, 2])], evt.datasets.sites("franconia_rain"), 0.99
    )
    means = pairs.binned([0, 20, 50, 200], n_boot=0)["estimate"]
    assert_allclose(means.iloc[[0, 2]], [near, far], atol=0.015)


@given(st.integers(0, 999), st.sampled_from([1, 3, 24]))
def test_totals_match_pandas_and_a_gap_is_never_a_smaller_sum(seed, hours):
    rng = np.random.default_rng(seed)
    rain = pd.Series(rng.random(600), pd.date_range("2001-01-01 05:00", periods=600, freq="h"))
    rain = rain.where(rng.random(600) > 0.02)
    expected = rain.resample(f"{hours}h").sum(min_count=hours).dropna()
    for series in (rain, rain.dropna()):
        assert_allclose(evt.aggregate(series, f"{hours}h").dropna(), expected)


def test_a_neighbourhood_with_a_gap_is_missing():
    means = evt.aggregate_sites([[1, np.nan, 8], [2, 6, 9], [3, 7, 1]], [[0], [1], [5]], 2)
    assert means.iloc[0].isna().tolist() == [True, True, False]


def test_all_pairs_agree_with_one_pair_at_a_time():
    for many, one, tolerance in (
        (evt.pairwise_chi, evt.chi, 1e-12),
        (evt.pairwise_eta, evt.eta, 0.01),
    ):
        result = pickle.loads(pickle.dumps(many(WIND, SITES)))
        pairs = result.pairs[::13]
        single = [
            one(WIND[a], WIND[b], n_boot=0).estimate
            for a, b in pairs[["site1", "site2"]].to_numpy()
        ]
        assert_allclose(pairs["estimate"], single, atol=tolerance)
        assert result.plot(n_boot=10).collections


def test_gaps_are_handled_pair_by_pair():
    gappy = MONTHLY.mask(np.random.default_rng(1).random(MONTHLY.shape) < 0.2)
    ranks = gappy.rank() / (gappy.count() + 1)
    table, chi = evt.madogram(gappy, SITES), evt.pairwise_chi(gappy, SITES, 0.8).pairs
    for k, (a, b) in enumerate(table[["site1", "site2"]].to_numpy()):
        shared = ranks[[a, b]].dropna()
        assert table["nu"][k] == pytest.approx((shared[a] - shared[b]).abs().mean() / 2)
        assert chi["estimate"][k] == pytest.approx(
            (shared > 0.8).all(axis=1).sum() / (shared > 0.8).sum().mean()
        )


def test_bands_cover_although_the_pairs_are_dependent():
    process, line, hits = evt.Smith(2), [[0], [1], [2], [3], [4]], []
    truth = (1 - 1.8 + 0.9 ** process.extremal_coefficient(1)) / 0.1
    for seed in range(80):
        pairs = evt.pairwise_chi(process.sample(line, 600, seed), line, 0.9)
        row = pairs.binned([0, 1.5], n_boot=100).iloc[0]
        hits.append(row["lower"] < truth < row["upper"])
    assert np.mean(hits) > 0.88


def test_the_lambda_madogram_gives_an_asymmetric_pickands_function():
    family = evt.AsymmetricLogistic(0.3, 0.95, 0.5)
    table = evt.lambda_madogram(family.sample(100_000, rng=1), [[0], [1]], [0.2, 0.5, 0.8])
    assert_allclose(table["pickands"], family.pickands(table["w"]), atol=0.006)
    assert len(evt.lambda_madogram(MONTHLY, SITES, bins=3)) == 57


def test_lags_and_the_fitted_curve():
    table = evt.lag_madogram(evt.simulate.armax(200_000, 0.7, rng=1), [1, 2, 3])
    assert_allclose(table["theta"], 2 - 0.7 ** np.arange(1, 4), atol=0.01)
    pairs = evt.madogram(MONTHLY, SITES)
    curve = evt.fit_madogram(pairs)
    for other in (0.99, 1.01):
        assert np.mean((pairs["nu"] - curve.nu(other * pairs["distance"])) ** 2) > curve.misfit**2
    assert evt.madogram(MONTHLY, SITES, bins=4)["pairs"].sum() == 66


def test_sites_that_do_not_fit_get_a_clear_message():
    twin = SITES.copy()
    twin.loc["VAL"] = twin.loc["SHA"]
    for coords, message in [
        (SITES.drop("VAL"), r"none for \['VAL'\]"),
        (SITES.rename(index=str.lower), "do not match"),
        (twin, "duplicates"),
        (pd.concat([SITES, SITES[:1]]), "listed twice"),
        (SITES.rename(columns={"lon": "east"}), "lon and lat"),
    ]:
        with pytest.raises(evt.DataError, match=message):
            evt.madogram(MONTHLY, coords)
    apart = MONTHLY.assign(VAL=MONTHLY["VAL"][:100], SHA=MONTHLY["SHA"][95:])
    with pytest.warns(evt.EVTWarning, match="1 of 66 pairs overlap too little"):
        assert evt.madogram(apart, SITES)["nu"].isna().sum() == 1


def test_equal_totals_over_a_neighbourhood_give_equal_means():
    tenths = np.random.default_rng(1).integers(0, 30, (2000, 3))
    means = evt.aggregate_sites(tenths / 10, [[0], [1], [2]], 5).iloc[:, 0]
    assert_allclose(means, tenths.mean(axis=1) / 10, rtol=1e-12)
    assert means.nunique() == np.unique(tenths.sum(axis=1)).size


def test_pairs_at_one_distance_share_one_bin():
    two = MONTHLY[["VAL", "SHA"]]
    assert_allclose(evt.madogram(two, SITES, bins=3)[["theta", "pairs"]], [[1.36727, 1]], rtol=1e-5)
    pairs = evt.pairwise_chi(two, SITES, 0.8)
    assert pairs.binned(n_boot=5)["estimate"].tolist() == pairs.pairs["estimate"].tolist()


@pytest.mark.parametrize("bins", [0, np.nan, [100], [300, 100]])
def test_bad_bins_are_refused(bins):
    with pytest.raises(evt.DataError, match="rising edges"):
        evt.madogram(MONTHLY, SITES, bins=bins)


def test_pairs_are_compared_at_one_level():
    with pytest.raises(evt.DataError, match="single u"):
        evt.pairwise_chi(WIND, SITES, [0.9, 0.95])


def test_the_plot_of_pairs_draws_its_plot_data():
    pairs = evt.pairwise_chi(MONTHLY, SITES, 0.8)
    drawn = pairs.plot(bins=3, n_boot=5).lines[1].get_xydata()
    assert_allclose(drawn, pairs.plot_data(3, n_boot=5)["estimate"].reset_index())


def test_the_curve_gives_extremal_coefficients_like_a_process():
    h = np.array([1.0, 2.0, 8.0])
    curve = evt.fit_madogram(pd.DataFrame({"distance": h, "nu": (1 - np.exp(-h / 5)) / 6}))
    assert_allclose(curve.extremal_coefficient([0, 5 * np.log(2), 1e9]), [1, 1.4, 2])
    with pytest.raises(evt.DataError, match="negative"):
        curve.extremal_coefficient(-1)


def test_a_max_stable_fit_warns_once_of_a_missing_code():
    coded = MONTHLY.iloc[:, :4].copy()
    coded.iloc[0, 0] = -999
    with pytest.warns(evt.EVTWarning, match="missing code") as caught:
        evt.fit_max_stable(coded, SITES, "smith")
    assert len(caught) == 1


def test_sites_are_paired_by_name_in_any_container():
    wind, sites = evt.datasets.load("irish_wind")[:200], evt.datasets.sites("irish_wind")
    expected, backwards = evt.madogram(wind, sites), sites[::-1]
    for data, coords in [
        (dict(wind.items()), backwards),
        ([wind[name] for name in wind], backwards),
        (wind, backwards.reset_index()),
        (xr.DataArray(wind.T, dims=["site", "time"]), backwards),
    ]:
        pd.testing.assert_frame_equal(evt.madogram(data, coords), expected)


@pytest.mark.parametrize("seed", range(10))
def test_all_pairs_at_once_match_the_formulas_for_one_pair(seed):
    rng = np.random.default_rng(seed)
    tied = pd.DataFrame(rng.gumbel(size=(40, 4)) + rng.gumbel(size=(40, 1))).round(1)
    places, lam = rng.random((4, 2)), rng.uniform(0.02, 0.98)
    gappy = tied.mask(rng.random(tied.shape) < 0.15)
    ranks = gappy.rank() / (gappy.count() + 1)
    for pair in evt.madogram(gappy, places).itertuples():
        nu = f_madogram(*ranks[[pair.site1, pair.site2]].dropna().to_numpy().T)
        assert_allclose([pair.nu, pair.theta], [nu, theta_from_nu(nu)], rtol=1e-12)
    ranks = tied.rank() / 41
    for pair in evt.lambda_madogram(tied, places, lam).itertuples():
        nu = lambda_nu(ranks[pair.site1], ranks[pair.site2], lam)
        assert_allclose([pair.nu, pair.pickands], [nu, pickands_from_nu(nu, lam)], rtol=1e-11)


@pytest.mark.parametrize("lam", [0.2, 0.5, 0.9])
def test_the_formulas_give_the_known_values_for_equal_and_for_independent_sites(lam):
    grid = (np.arange(1000) + 0.5) / 1000
    u, v = np.meshgrid(grid, grid)
    assert_allclose([theta_from_nu(f_madogram(u, w)) for w in (u, v)], [1, 2], rtol=1e-5)
    found = [pickands_from_nu(lambda_nu(u, w, lam), lam) for w in (u, v)]
    assert_allclose(found, [max(lam, 1 - lam), 1], rtol=1e-3)
