"""Choosing a threshold, or doing without a choice.

scans        by eye: mean residual life and parameter stability (Coles 2001, sections 4.3.1, 4.3.4)
choice       automatically, by expected quantile discrepancy
averaging    mixing the posteriors above many thresholds
mixture      what that mixture can answer
quadrature   the posterior above one threshold
shape_prior  the prior that they share
ladder       a record's storms, and the thresholds that are extreme for it
varying      as a function of covariates, by quantile regression
"""
