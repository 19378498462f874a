"""Posteriors: priors, the sampler, and what its draws can answer."""
