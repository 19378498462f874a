"""Each variable alone: its ranks, its fitted tail, and the move to a common scale."""
