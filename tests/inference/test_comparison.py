import numpy as np
import pytest
from scipy import stats

import evtlearn as evt

WIND = evt.datasets.load("hartford_albany")


def test_albany_against_evd():
    table = evt.compare([evt.fit_gev(WIND["Albany"], xi=0), evt.fit_gev(WIND["Albany"])])
    gumbel = stats.gumbel_r(*stats.gumbel_r.fit(WIND["Albany"])).logpdf(WIND["Albany"]).sum()
    statistic = 2 * (-124.29681 - gumbel)
    assert table.loc[1, "statistic"] == pytest.approx(statistic, abs=1e-4)
    # Bartlett's b for a shape is about 3, and there are 40 maxima.
    assert 2 < 40 * (statistic / stats.chi2(1).isf(table.loc[1, "pvalue"]) - 1) < 4
    assert table.loc[1, "aic"] == pytest.approx(2 * 124.29681 + 6, abs=1e-4)
    assert table.loc[0, "bic"] == pytest.approx(-2 * gumbel + 2 * np.log(40))


def test_models_that_are_not_nested_get_no_test():
    x = WIND["Albany"]
    table = evt.compare([evt.fit_gev(x, xi=0, mu=44), evt.fit_gev(x, xi=0.1)])
    assert table["pvalue"].isna().all()


def test_fits_that_cannot_be_compared_are_refused():
    albany = evt.fit_gev(WIND["Albany"])
    for other in (evt.fit_gev(WIND["Hartford"]), evt.fit_gev(WIND["Albany"], method="pwm")):
        with pytest.raises(evt.DataError):
            evt.compare([albany, other])
