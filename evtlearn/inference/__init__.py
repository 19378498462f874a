"""Estimation and uncertainty for any model: nothing here knows a particular distribution."""

from evtlearn.inference.bayes.posterior import Posterior
from evtlearn.inference.bayes.priors import martins_stedinger
from evtlearn.inference.comparison import HypothesisTest, compare
from evtlearn.inference.fit import Fit
from evtlearn.inference.formulas.seasons import decimal_year, harmonics
from evtlearn.inference.intervals.bootstrap import Bootstrap
from evtlearn.inference.intervals.profile_curve import ProfileCurve

__all__ = [
    "Bootstrap",
    "Fit",
    "HypothesisTest",
    "Posterior",
    "ProfileCurve",
    "compare",
    "decimal_year",
    "harmonics",
    "martins_stedinger",
]
