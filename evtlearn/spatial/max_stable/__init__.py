"""Max-stable processes, and their fit by pairwise likelihood."""
