"""Formulas that mean the same on new rows as on those of the fit.

formulaic parses a formula and encodes its terms. In between, `covariate` reads each column as the
fit read it, and `expression` evaluates the Python in a term one row at a time, in effect.
"""

from evtlearn.inference.formulas.formula import Formula, read_formula

__all__ = ["Formula", "read_formula"]
