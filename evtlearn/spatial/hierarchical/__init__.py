"""Return levels across a region, by the model of Cooley, Nychka and Naveau (2007).

- `fitting`, `result`: `fit_hierarchical`, and what it returns.
- `records`: each site's excesses and years observed.
- `likelihoods`, `priors`: the GPD and Poisson likelihoods, and the default priors.
- `space`, `surface`: the distances, and a parameter as a regression plus a Gaussian process.
- `layer`, `sampler`: the posterior of the surfaces that share a likelihood, and its sampler.
- `sharing`: the adjustment of the draws for storms that reach several sites.
"""

from evtlearn.spatial.hierarchical.fitting import fit_hierarchical
from evtlearn.spatial.hierarchical.result import HierarchicalFit

__all__ = ["HierarchicalFit", "fit_hierarchical"]
