"""Choosing a threshold: by eye, automatically, or as a function of covariates."""
