"""Numbers from R's extRemes 2.2-1, evd 2.3-7.1 and lmom 3.3.

Fits marked "tight" ran BFGS with a reltol of 1e-14 or less. R's Hessians are finite differences,
good to about 1e-4, and that limits the agreement of standard errors and delta intervals.
"""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import evtlearn as evt

PIRIE = evt.datasets.load("port_pirie")
HARTFORD = evt.datasets.load("hartford_albany")["Hartford"]
RAIN = evt.datasets.load("rain")
FREMANTLE = (
    evt.datasets.load("fremantle").reset_index().assign(t=lambda sea: (sea["year"] - 1950) / 100)
)
DAY = np.arange(len(RAIN))
DAYS = pd.DataFrame(
    {"y": RAIN.to_numpy(), "t": DAY / DAY.size - 0.5, "c": np.cos(2 * np.pi * DAY / 365.25)}
).assign(u=lambda days: 30 + 5 * days["c"])


def limits(table):
    return table[["lower", "upper"]].to_numpy()


@pytest.mark.filterwarnings("ignore:.*too short on its extreme side")
def test_gev_delta_intervals():
    fit = evt.fit_gev(PIRIE)
    # extRemes: ci(fevd(x), return.period=100) and ci(fevd(x), type="parameter")
    level = fit.return_level(100, "delta")
    assert_allclose(level, [[4.688404, 4.377125, 4.999682]], atol=2e-5)
    expected = [[3.820004, 3.929496], [0.158359, 0.237729], [-0.242684, 0.142465]]
    assert_allclose(limits(fit.confint(ci="delta")), expected, atol=2e-5)


def test_gev_profile_intervals():
    # evd interpolates on a mesh, here of 0.002 or finer, so its limits are a little inside.
    fit = evt.fit_gev(PIRIE)
    # confint(profile(fgev(x, prob=1/T), which="quantile", mesh=0.002))
    expected = [[4.204616, 4.445080], [4.490436, 5.260620]]
    assert_allclose(limits(fit.return_level([10, 100])), expected, atol=2e-4)
    # confint(profile(fgev(x), which=, mesh=))
    expected = [[3.821028, 3.931285], [0.163337, 0.244662], [-0.218157, 0.170404]]
    assert_allclose(limits(fit.confint()), expected, atol=1e-5)


def test_likelihood_ratio_test():
    # extRemes: lr.test(fevd(x, type="Gumbel"), fevd(x)), whose p-value has no Bartlett correction
    row = evt.compare([evt.fit_gev(PIRIE, xi=0), evt.fit_gev(PIRIE)]).iloc[1]
    assert_allclose(row["statistic"], 0.2427532, atol=1e-6)


@pytest.mark.parametrize("fit", [evt.fit_gpd, evt.fit_point_process])
def test_threshold_intervals_carry_the_rate(fit):
    # With blocks of T years, a point process's location is the T-year level.
    fit = fit(RAIN, 30)
    # evd: confint(fpot(x, 30, model="pp", npp=2 * 365.25)), which stops 2e-4 from the peak.
    # A known rate would give (43.29, 49.43).
    assert_allclose(limits(fit.return_level(2, "delta")), [[42.87077, 49.85405]], atol=1e-3)
    # extRemes: levd(x, 30, z, scale, shape, type="PP", npy=T * 365.25), minimised by optim at
    # each z, and uniroot on z. evd's known rate gives (43.62, 49.95) and (80.87, 185.04).
    expected = [[43.240615, 50.446357], [80.784058, 185.471000]]
    assert_allclose(limits(fit.return_level([2, 100])), expected, rtol=1e-6)


@pytest.mark.filterwarnings("ignore:.*too short on its extreme side")
def test_the_point_process_as_an_annual_maximum():
    # extRemes: ci(fevd(x, threshold=30, type="PP"), return.period=T), which stops 3e-6 short in
    # the shape. Its level is passed in a year with probability 1/T.
    periods = -1 / np.log1p(-1 / np.array([2, 100]))
    found = evt.fit_point_process(RAIN, 30).return_level(periods, "delta")
    expected = [[43.04679, 40.15156, 45.94201], [106.23389, 65.47772, 146.99007]]
    assert_allclose(found, expected, rtol=5e-5)


def test_gpd_shape_profile():
    # evd: confint(profile(fpot(x, 30), which="shape", mesh=0.002))
    assert_allclose(limits(evt.fit_gpd(RAIN, 30).confint())[1], [0.013566, 0.415439], atol=2e-5)


@pytest.mark.filterwarnings("ignore:.*too short on its extreme side")
def test_gev_with_covariates_in_location_and_scale():
    # extRemes, tight: fevd(sea_level, data, location.fun=~t + soi, scale.fun=~t, use.phi=TRUE)
    fit = evt.fit_gev("sea_level", data=FREMANTLE, mu="~ t + soi", sigma="~ t")
    params = [1.498649, 0.196007, 0.059170, -2.139574, -0.464156, -0.186050]
    stderr = [0.0145188, 0.0502858, 0.0200397, 0.0866512, 0.2634835, 0.0801846]
    assert_allclose(fit.params, params, atol=2e-6)
    assert_allclose(fit.stderr, stderr, rtol=1e-4)
    assert fit.loglik == pytest.approx(55.392230, abs=1e-6)
    # ci(fit, return.period=100, qcov=make.qcov(fit, list(mu1=0.39, mu2=1, phi1=0.39)))
    level = fit.return_level(100, "delta", newdata={"t": 0.39, "soi": 1})
    assert_allclose(level, [[1.937845, 1.820836, 2.054854]], atol=1e-5)


# extRemes, tight: fevd(y, days, threshold=, type="GP" or "PP", location.fun=, scale.fun=,
# shape.fun=), with use.phi=TRUE where the scale has covariates.
@pytest.mark.parametrize(
    ("fit", "threshold", "formulas", "params", "stderr", "nll"),
    [
        (
            evt.fit_gpd,
            30,
            {"sigma": "~ t + c"},
            [2.005329, 0.318227, -0.090910, 0.186421],
            [0.136926, 0.345173, 0.135078, 0.101207],
            484.377173,
        ),
        (
            evt.fit_gpd,
            30,
            {"sigma": "~ t", "xi": "~ c"},
            [1.970206, 0.392373, 0.223310, -0.121239],
            [0.130044, 0.342486, 0.110007, 0.124135],
            484.072987,
        ),
        (evt.fit_gpd, "u", {}, [7.117029, 0.223499], [0.960804, 0.108853], 474.712358),
        (
            evt.fit_point_process,
            30,
            {"mu": "~ t + c", "sigma": "~ c"},
            [39.281227, 3.285506, 2.981601, 2.225589, -0.021795, 0.157778],
            [1.195730, 2.254741, 1.571818, 0.099695, 0.132542, 0.095718],
            454.102920,
        ),
        (
            evt.fit_point_process,
            "u",
            {"mu": "~ c"},
            [39.103373, 2.990414, 9.183518, 0.207641],
            [1.195573, 0.912716, 0.953850, 0.103919],
            452.111393,
        ),
    ],
)
def test_thresholds_with_covariates(fit, threshold, formulas, params, stderr, nll):
    fit = fit("y", threshold, data=DAYS, per_year=365.25, **formulas)
    assert_allclose(fit.params, params, atol=1e-5)
    assert_allclose(fit.stderr, stderr, rtol=1e-4)
    assert -fit.loglik == pytest.approx(nll, abs=1e-6)


# evd: peaks <- clusters(x, 30, r, cmax=TRUE), then length(peaks), sum(peaks) and the sum of
# names(peaks), which count from 1. extRemes' decluster(x, 30, r=) has the same count and sum.
@pytest.mark.parametrize(
    ("run", "count", "total", "positions"),
    [(1, 145, 5707.8, 1_382_369), (3, 141, 5569.4, 1_363_347), (10, 126, 5025.2, 1_205_930)],
)
def test_runs_declustering(run, count, total, positions):
    clusters = evt.decluster(RAIN.to_numpy(), 30, run)
    assert (len(clusters), (clusters["time"] + 1).sum()) == (count, positions)
    assert clusters["peak"].sum() == pytest.approx(total, rel=1e-12)
    assert evt.decluster(RAIN, 30, f"{run}D")["peak"].tolist() == clusters["peak"].tolist()


def test_gpd_of_cluster_peaks():
    # evd, tight: fpot(x, 30, cmax=TRUE, r=3), and with npp=365.25, mper=100
    fit = evt.fit_gpd(RAIN, 30, run=3)
    assert_allclose(fit.params, [7.950292, 0.166032], atol=5e-5)
    assert -fit.loglik == pytest.approx(456.732826, abs=1e-6)
    assert fit.return_level(100, ci=None).iloc[0, 0] == pytest.approx(105.1313, abs=2e-3)


def test_threshold_scans():
    # evd: mrlplot(x, c(10, 40), nt=4) and tcplot(x, c(10, 40), nt=4), whose fits are not tight
    columns = ["mean_excess_lower", "mean_excess", "mean_excess_upper"]
    found = evt.mean_residual_life(RAIN, [10, 40]).table[columns]
    expected = [[7.4709824, 7.8349975, 8.1990126], [8.3386071, 11.9431818, 15.5477565]]
    assert_allclose(found, expected, atol=1e-7)
    columns = ["modified_scale_lower", "modified_scale", "modified_scale_upper"]
    found = evt.parameter_stability(RAIN, [10, 40]).table[columns]
    assert_allclose(found, [[6.1052, 6.9337, 7.7621], [-7.1401, 11.2478, 29.6357]], atol=5e-3)


def test_l_moments():
    # lmom: pelgev(samlmu(x)), whose k is −xi, and comes from a rational approximation
    for x, expected in [
        (PIRIE, [3.8731476, 0.2032223, -0.0512118]),
        (HARTFORD, [50.0140373, 5.2371118, -0.0425093]),
    ]:
        assert_allclose(evt.fit_gev(x, method="pwm").params, expected, atol=1e-6)
    # pelgum(samlmu(x)) and pelgpa(samlmu(x[x > 30]), bound=30), both in closed form
    gumbel = evt.fit_gev(HARTFORD, method="pwm", xi=0)
    assert_allclose(gumbel.params, [49.91412506, 5.04295901, 0], atol=1e-8)
    assert_allclose(evt.fit_gpd(RAIN, 30, method="pwm").params, [7.29901897, 0.19651587], atol=1e-8)


def test_the_martins_stedinger_mode():
    # extRemes, tight: fevd(x, method="GMLE", priorFun="penalty"), with
    # penalty <- function(x) -dbeta(x[length(x)] + 0.5, 9, 6, log=TRUE). Its default penalty is not
    # this prior: see docs/migration.md.
    for fit, expected in [
        (evt.fit_gev(PIRIE), [3.868466, 0.194459, 0.009790]),
        (evt.fit_gev(HARTFORD), [49.822477, 4.975755, 0.046876]),
        (evt.fit_gpd(RAIN, 30), [7.604899, 0.159693]),
    ]:
        posterior = fit.posterior("martins_stedinger", rng=1, progress=False)
        assert_allclose(posterior.map, expected, atol=1e-5)
