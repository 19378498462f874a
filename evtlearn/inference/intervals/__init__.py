"""Uncertainty from a likelihood: covariances, profiles and the bootstrap."""
