"""Choose between models fitted to the same data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.display import Tabular
from evtlearn.errors import DataError
from evtlearn.inference.fit import Fit


@dataclass(frozen=True, repr=False)
class HypothesisTest(Tabular):
    """The outcome of a test.

    Attributes
    ----------
    statistic, pvalue : float
        A small p-value is evidence against the hypothesis that `title` names.
    failed : int
        How many bootstrap refits had no estimate, if the test uses any.
    """

    title: str
    statistic: float
    pvalue: float
    failed: int = 0

    def _view(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        table = pd.DataFrame({"statistic": self.statistic, "pvalue": self.pvalue}, index=[""])
        return self.title, table, [f"{self.failed} refits failed."] if self.failed else []


def compare(fits: Sequence[Fit[Any]] | Mapping[str, Fit[Any]]) -> pd.DataFrame:
    r"""Tabulate AIC, BIC and likelihood-ratio tests for fits to the same data.

    Each model is tested against the largest of the others that is a special case of it, by

    .. math:: D = 2(\ell_1 - \ell_0) \sim \chi^2_{k_1 - k_0}.

    In a short sample D is too large, so for a model of one variable the p-value is that of
    D/(1 + b/n). Bartlett's b is 7 for a trend in a GEV's location, and about 3 for its shape.

    Parameters
    ----------
    fits : list or dict of fits
        Maximum-likelihood fits. The keys of a dict label the rows.

    Returns
    -------
    DataFrame
        A row a fit: ``nparams``, ``loglik``, ``aic``, ``bic``, and for the test ``against``,
        ``statistic``, ``df`` and ``pvalue``. A model that contains no other has no test, and
        nor has one with a sandwich covariance.

    See Also
    --------
    Fit.confint : An interval for the parameter that a test fixes.

    References
    ----------
    Coles (2001), *An Introduction to Statistical Modeling of Extreme Values*, section 2.6.
    Bartlett (1937), *Proc. R. Soc. Lond. A* 160, 268–282.

    Examples
    --------
    >>> import evtlearn as evt
    >>> wind = evt.datasets.load("hartford_albany")["Albany"]
    >>> table = evt.compare({"Gumbel": evt.fit_gev(wind, xi=0), "GEV": evt.fit_gev(wind)})
    >>> table.loc["GEV", "against"], round(float(table.loc["GEV", "pvalue"]), 2)
    ('Gumbel', 0.35)
    """
    if isinstance(fits, Fit) or not len(fits):
        raise DataError("compare needs a list or a dict of fits: compare([first, second]).")
    named: dict[Any, Fit[Any]] = dict(fits) if isinstance(fits, Mapping) else dict(enumerate(fits))
    if not all(isinstance(fit, Fit) and fit.method == "mle" for fit in named.values()):
        raise DataError("compare needs maximum-likelihood fits: refit with method='mle'.")
    if len({fit._model.data_key() for fit in named.values()}) > 1:
        raise DataError(
            "These fits are not likelihoods of the same values, so they cannot be compared. "
            "Use the same data, blocks and thresholds for all of them."
        )
    rows = [
        {"nparams": fit.nparams, "loglik": fit.loglik, "aic": fit.aic, "bic": fit.bic}
        | _ratio_test(fit, named)
        for fit in named.values()
    ]
    return pd.DataFrame(rows, index=pd.Index(list(named), name="model", tupleize_cols=False))


def _ratio_test(fit: Fit[Any], named: dict[Any, Fit[Any]]) -> dict[str, Any]:
    nested = [
        label
        for label, other in named.items()
        if other.nparams < fit.nparams and fit._model.contains(other._model)
    ]
    # The χ² distribution does not hold for a likelihood that ignores dependence.
    if not nested or not fit._model.independent:
        return {"against": None, "statistic": np.nan, "df": np.nan, "pvalue": np.nan}
    label = max(nested, key=lambda key: (named[key].nparams, named[key].loglik))
    null = named[label]
    statistic, df = max(2 * (fit.loglik - null.loglik), 0.0), fit.nparams - null.nparams
    pvalue = fit._model.ratio_pvalue(null._model, statistic, df)
    return {"against": str(label), "statistic": statistic, "df": df, "pvalue": pvalue}
