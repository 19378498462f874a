"""Newton's method and finite differences, for many small problems at once."""
