"""Max-stable processes, and their fit by pairwise likelihood.

- `processes`: the Smith, Schlather and Brown–Resnick processes.
- `model`: the pairwise likelihood.
- `fitting`, `result`: `fit_max_stable`, and what it returns.
"""
