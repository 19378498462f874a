"""Summaries of each pair of sites: madograms, χ and η."""
