"""The roots of an irreducible polynomial: written out up to degree 2, else one symbol that stands for each."""

from __future__ import annotations

from typing import Any

from sage.all import QQ, SR, QQbar

from ..errors import UndecidedError
from .constants import elementary
from .constants.algebraic import root_locations, to_algebraic_number
from .constants.atoms import Atom
from .constants.elementary import constant_key
from .constants.field import CONSTANTS, Constant, Scalar, atom_power, narrow
from .constants.radicals import from_algebraic_number, from_root
from .constants.tower import newton_sums
from .factoring import factor, roots_of_quadratic
from .polynomials import Polynomial, monic, over_rationals, primitive

ROOT_SYMBOL = SR.symbol()  # in formulas it is replaced by a name that the problem does not use


class Conjugates(Atom):
    """``scale`` times any root of ``polynomial``; the scale makes its relation monic without denominators."""

    def __init__(self, irreducible: Polynomial) -> None:
        (self.polynomial,) = primitive([irreducible])
        degree, leading = self.polynomial.degree(), self.polynomial.leading_coefficient()
        self.scale = CONSTANTS(1 if over_rationals(self.polynomial) else leading)
        lower = [c * self.scale ** (degree - i) / leading for i, c in enumerate(self.polynomial.list()[:-1])]
        key = f"conjugates({';'.join(map(constant_key, self.polynomial.list()))})"
        expression = self.scale.expression() * ROOT_SYMBOL
        super().__init__("conjugates", key, expression, tuple(c.trimmed() for c in lower), real=False)
        self.depth += 1000  # after every generator that can multiply it

    def root(self) -> Constant:
        return atom_power(self) / self.scale


def roots(irreducible: Polynomial) -> list[Scalar]:
    if irreducible.degree() == 1:
        return [narrow(-irreducible[0] / irreducible[1])]
    return roots_of_quadratic(irreducible) if irreducible.degree() == 2 else [Conjugates(irreducible).root()]


def conjugates_in(value: Scalar) -> Any:
    """The atom of this kind that occurs in the value, or ``None``."""
    if not isinstance(value, Constant) or not value.tower.relations:
        return None
    return next((atom for atom, _ in value.generators() if atom.kind == "conjugates"), None)


def trace(value: Scalar, atom: Conjugates) -> Scalar:
    """The sum of the value over all roots."""
    if not isinstance(value, Constant) or atom not in value.tower.position:
        return narrow(value * atom.polynomial.degree())
    tower = value.tower
    if value.denominator_ is not None and value.denominator_.degree(tower.gens[tower.position[atom]]) > 0:
        raise UndecidedError(
            f"cannot sum a quotient over the roots of a polynomial of degree {atom.polynomial.degree()}"
        )
    total = Constant(tower, tower.trace(value.numerator_, tower.position[atom]))
    return narrow((total if value.denominator_ is None else total / Constant(tower, value.denominator_)).trimmed())


def power_sums(p: Polynomial) -> list[Scalar]:
    """The sums of the powers 0, 1, ..., degree - 1 of the roots."""
    return newton_sums(monic(p).list()[:-1])


def all_roots(p: Polynomial) -> list[tuple[Scalar, int]]:
    """All roots, written out, with their multiplicities."""
    found = []
    for irreducible, multiplicity in factor(p):
        degree = irreducible.degree()
        if degree <= 2:
            values = roots(irreducible)
        elif len(irreducible.coefficients()) == 2:
            radical = elementary.power(-irreducible[0], QQ((1, degree)))
            values = [narrow(radical * elementary.root_of_unity(QQ((j, degree)))) for j in range(degree)]
        elif over_rationals(irreducible):
            values = [from_root(irreducible, place) for place in root_locations(irreducible)]
        else:
            try:
                exact = QQbar["t"]([to_algebraic_number(c) for c in irreducible.list()])
            except TypeError:
                raise UndecidedError(f"cannot write out the roots of {irreducible}, which has parameters") from None
            values = [from_algebraic_number(root) for root in exact.roots(multiplicities=False)]
        found += [(value, multiplicity) for value in values]
    return found
