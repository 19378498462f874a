"""Summaries of each pair of sites: madograms, χ and η.

- `madograms`: the F-madogram and the λ-madogram.
- `madogram_curve`: a curve through the madogram, by distance.
- `pairwise`: χ and η.
- `aggregation`: totals over time, and means over neighbours.
"""
