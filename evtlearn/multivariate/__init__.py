"""Extremes of several variables at once."""

from evtlearn.multivariate.bivariate.angular import fit_angular
from evtlearn.multivariate.bivariate.censored import fit_bivariate_threshold
from evtlearn.multivariate.bivariate.componentwise import fit_bivariate
from evtlearn.multivariate.bivariate.joint_fit import JointFit, JointPosterior
from evtlearn.multivariate.conditional import ConditionalBootstrap, ConditionalFit, fit_conditional
from evtlearn.multivariate.families import (
    AsymmetricLogistic,
    Bilogistic,
    Dirichlet,
    Family,
    HuslerReiss,
    Independent,
    Logistic,
    NegativeLogistic,
)
from evtlearn.multivariate.gaussian_tail import (
    GaussianTailFit,
    GaussianTailPosterior,
    fit_gaussian_tail,
)
from evtlearn.multivariate.hazard import HazardCurve, hazard_curve
from evtlearn.multivariate.higher import (
    MultiAsymmetricLogistic,
    MultiDirichlet,
    MultiLogistic,
    MultiNegativeLogistic,
    MultivariateFamily,
    PairwiseBeta,
    SimplexFit,
)
from evtlearn.multivariate.higher.prediction import Prediction, crps, predict_component
from evtlearn.multivariate.margins.margin import Margin, fit_margin, standardise
from evtlearn.multivariate.measures import (
    Measure,
    chi,
    chibar,
    eta,
    eta_test,
    extremal_coefficient,
    pickands,
)

__all__ = [
    "AsymmetricLogistic",
    "Bilogistic",
    "ConditionalBootstrap",
    "ConditionalFit",
    "Dirichlet",
    "Family",
    "GaussianTailFit",
    "GaussianTailPosterior",
    "HazardCurve",
    "HuslerReiss",
    "Independent",
    "JointFit",
    "JointPosterior",
    "Logistic",
    "Margin",
    "Measure",
    "MultiAsymmetricLogistic",
    "MultiDirichlet",
    "MultiLogistic",
    "MultiNegativeLogistic",
    "MultivariateFamily",
    "NegativeLogistic",
    "PairwiseBeta",
    "Prediction",
    "SimplexFit",
    "chi",
    "chibar",
    "crps",
    "eta",
    "eta_test",
    "extremal_coefficient",
    "fit_angular",
    "fit_bivariate",
    "fit_bivariate_threshold",
    "fit_conditional",
    "fit_gaussian_tail",
    "fit_margin",
    "hazard_curve",
    "pickands",
    "predict_component",
    "standardise",
]
