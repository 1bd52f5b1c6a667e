"""Sage builds its rings, coercions and dynamic classes on first use; this pays for the common ones at import."""

from sage.all import SR

from .expansion import fps


def warm_up() -> None:
    """No result is kept. Without it, each process that ``@parallel`` forks would pay again."""
    x = SR.symbol("x")
    fps((x / 7).arcsinh() + (x / 7).cos(), x).formula()
