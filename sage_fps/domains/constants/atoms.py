"""The constants in which all others are written."""

from __future__ import annotations

from typing import Any

from .symbols import is_anonymous

VARIABLE_DEPTH = 10**9
# "undefined" is a value of a function that the user declared but did not define.
FREE_KINDS = ("parameter", "undefined", "variable")


class Atom:
    """
    A constant that is not written in terms of others: a parameter, pi, log(2), the base of a root.

    A tower has one generator for each of its atoms, the principal root of it of some index.
    The kinds that are algebraic over their ``arguments`` are ``radical`` (the one argument is
    the radicand) and ``algebraic`` (the arguments are the lower coefficients of a monic
    polynomial with this root). The kind ``conjugates`` is like ``algebraic``, and stands for
    each root of an irreducible polynomial in turn. No atom is zero.

    ``real`` and ``positive`` are said of numbers only. With parameters that depends on the
    context, so an atom, which all series share, does not hold it.
    """

    radicand: Any = None  # of an algebraic atom that is its root times its denominator
    number: Any = None  # the value of an algebraic number, in QQbar

    def __init__(
        self,
        kind: str,
        key: str,
        expression: Any,
        arguments: tuple[Any, ...] = (),
        *,
        real: bool = True,
        positive: bool = False,
    ) -> None:
        self.kind = kind
        self.key = key
        self.expression = expression
        self.arguments = arguments
        below = [atom for argument in arguments for atom, _ in argument.tower.generators]
        self.depth: int = VARIABLE_DEPTH if kind == "variable" else 1 + max((a.depth for a in below), default=0)
        self.is_algebraic = kind in ("radical", "algebraic", "conjugates")
        self.is_algebraic_number: bool = kind in ("radical", "algebraic") and all(a.is_algebraic_number for a in below)
        self.has_parameters: bool = kind in FREE_KINDS or any(a.has_parameters for a in below)
        self.real = real and not self.has_parameters
        self.positive = positive and not self.has_parameters
        self.free: frozenset[Atom] = frozenset([self] if kind in FREE_KINDS else []).union(*(a.free for a in below))
        self.is_dummy = kind == "variable" or (kind == "parameter" and is_anonymous(key[len("parameter(") : -1]))
        self.balls: dict[Any, Any] = {}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Atom) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    def is_prime_radical(self) -> bool:
        """Whether the radicand is -1 or a prime; such roots satisfy no hidden relation."""
        if self.kind != "radical" or not self.arguments[0].is_rational():
            return False
        radicand = self.arguments[0].rational().numerator()
        return bool(radicand == -1 or radicand.is_pseudoprime())
