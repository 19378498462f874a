"""The one way in: whatever a user passes becomes one description of the data.

No code outside this package looks at the type of a container, the dtype of an index, or ``attrs``.
"""
