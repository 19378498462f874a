"""Refuse, before it starts, work that would exhaust memory or run for hours."""

from evtlearn.errors import DataError


def check_size(size: int, limit: int, what: str, remedy: str) -> None:
    """Require at most `limit` of `what`, which is a plural noun."""
    if size > limit:
        raise DataError(f"This asks for {size:,} {what}, and the limit is {limit:,}. {remedy}")
