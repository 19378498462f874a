"""Extremes at many sites.

- `sites`: distances, ranks and tables of pairs.
- `pairs`: madograms, χ and η for each pair of sites.
- `max_stable`: max-stable processes and their fit.
- `hierarchical`: a GPD whose parameters vary smoothly over a region.
- `grids`: block maxima and a GEV for each cell of a grid.
"""

from evtlearn.spatial.hierarchical import HierarchicalFit, fit_hierarchical
from evtlearn.spatial.max_stable.fitting import fit_max_stable
from evtlearn.spatial.max_stable.processes import BrownResnick, MaxStableProcess, Schlather, Smith
from evtlearn.spatial.max_stable.result import MaxStableFit, MaxStablePosterior
from evtlearn.spatial.pairs.aggregation import aggregate, aggregate_sites
from evtlearn.spatial.pairs.madogram_curve import MadogramCurve, fit_madogram
from evtlearn.spatial.pairs.madograms import lag_madogram, lambda_madogram, madogram
from evtlearn.spatial.pairs.pairwise import PairwiseDependence, pairwise_chi, pairwise_eta
from evtlearn.spatial.sites import distances

__all__ = [
    "BrownResnick",
    "HierarchicalFit",
    "MadogramCurve",
    "MaxStableFit",
    "MaxStablePosterior",
    "MaxStableProcess",
    "PairwiseDependence",
    "Schlather",
    "Smith",
    "aggregate",
    "aggregate_sites",
    "distances",
    "fit_hierarchical",
    "fit_madogram",
    "fit_max_stable",
    "lag_madogram",
    "lambda_madogram",
    "madogram",
    "pairwise_chi",
    "pairwise_eta",
]
