"""Choosing a threshold.

scans     by eye: mean residual life and parameter stability (Coles 2001, sections 4.3.1, 4.3.4)
choice    automatically, by expected quantile discrepancy
varying   as a function of covariates, by quantile regression
"""
