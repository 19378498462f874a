"""Extremes of one variable."""

from evtlearn.univariate.maxima.flood_models import FloodModels, fit_flood_models
from evtlearn.univariate.maxima.gev import fit_gev
from evtlearn.univariate.maxima.gev_many import fit_gev_many
from evtlearn.univariate.maxima.pearson import fit_pearson3
from evtlearn.univariate.maxima.rlargest import fit_rlargest
from evtlearn.univariate.peaks.extended_gpd import fit_extended_gpd
from evtlearn.univariate.peaks.extremal_index import ExtremalIndex, extremal_index
from evtlearn.univariate.peaks.gpd import fit_gpd
from evtlearn.univariate.peaks.gpd_many import ManyThresholdFits, fit_gpd_many
from evtlearn.univariate.peaks.point_process import fit_point_process
from evtlearn.univariate.results.many import ManyFits
from evtlearn.univariate.results.tail_fit import TailFit
from evtlearn.univariate.results.tail_posterior import TailPosterior
from evtlearn.univariate.results.theory import design_life_risk, penultimate_gev
from evtlearn.univariate.results.threshold_fit import ThresholdFit, ThresholdPosterior
from evtlearn.univariate.thresholds.averaging import average_thresholds
from evtlearn.univariate.thresholds.choice import ThresholdChoice, select_threshold
from evtlearn.univariate.thresholds.mixture import ThresholdAverage
from evtlearn.univariate.thresholds.scans import (
    ThresholdScan,
    mean_residual_life,
    parameter_stability,
)
from evtlearn.univariate.thresholds.varying import quantile_threshold

__all__ = [
    "ExtremalIndex",
    "FloodModels",
    "ManyFits",
    "ManyThresholdFits",
    "TailFit",
    "TailPosterior",
    "ThresholdAverage",
    "ThresholdChoice",
    "ThresholdFit",
    "ThresholdPosterior",
    "ThresholdScan",
    "average_thresholds",
    "design_life_risk",
    "extremal_index",
    "fit_extended_gpd",
    "fit_flood_models",
    "fit_gev",
    "fit_gev_many",
    "fit_gpd",
    "fit_gpd_many",
    "fit_pearson3",
    "fit_point_process",
    "fit_rlargest",
    "mean_residual_life",
    "parameter_stability",
    "penultimate_gev",
    "quantile_threshold",
    "select_threshold",
]
