"""Algebraic numbers as constants, and back."""

from __future__ import annotations

from functools import cache, cached_property, lru_cache
from hashlib import sha256
from math import prod
from typing import Any

from sage.all import AA, SR, ZZ, QQbar, RealIntervalField, latex, pari
from sage.rings.qqbar import AlgebraicNumber_base
from sage.structure.element import Expression
from sage.symbolic.function import BuiltinFunction

from .atoms import Atom
from .field import CONSTANTS, Constant, Scalar, atom_power, polynomial_expression
from .tower import RATIONAL_POLYNOMIALS, FieldGenerator, Location, location, separating_bits

LONGEST_SEARCHED = 2000

Names = tuple[str, str] | None  # as text and in LaTeX


class AlgebraicNumber(BuiltinFunction):
    """
    The identity on an element of ``QQbar``, which prints it by a name or by its polynomial.

    A bare element would print as a decimal, and Sage would merge it with the numbers beside it.
    """

    def __init__(self, identifier: str, names: Names = None) -> None:
        self.names = names
        super().__init__(identifier, nargs=1)

    def __reduce__(self) -> Any:
        return _function, (self.name(), self.names)

    def __call__(self, number: Any, **options: Any) -> Any:
        is_number = isinstance(number, AlgebraicNumber_base)  # so ``QQbar`` and number fields convert it
        return number if is_number else super().__call__(number, **options)

    def _eval_(self, number: Any) -> Any:
        held = number.pyobject() if isinstance(number, Expression) and number.is_numeric() else number
        return None if isinstance(held, AlgebraicNumber_base) else number

    def _evalf_(self, number: Any, parent: Any = None, algorithm: Any = None) -> Any:
        return number if parent is None else parent(number)

    def _conjugate_(self, number: Any) -> Any:
        number = SR(number).pyobject()
        return self(SR(number)) if number.parent() is AA else ROOT_OF(SR(number.conjugate()))

    def _print_(self, number: Any) -> str:
        return self.names[0] if self.names else "root_of({}, {})".format(*_polynomial_and_place(number))

    def _print_latex_(self, number: Any) -> str:
        if self.names:
            return f"{{{self.names[1]}}}"
        minimal, place = _polynomial_and_place(number)
        return rf"\operatorname{{root}}_{{{place}}}\left({latex(minimal)}\right)"


@cache
def _function(identifier: str, names: Names) -> AlgebraicNumber:
    """Saved expressions name this function."""
    return AlgebraicNumber(identifier, names)


ROOT_OF = _function("root_of", None)
_OWN_ROOTS: dict[int, Root] = {}  # by the identity of their numbers, since comparing those is slow


def _named_function(key: str, names: tuple[str, str]) -> AlgebraicNumber:
    return _function(f"generator_{sha256(key.encode()).hexdigest()[:16]}", names)


@lru_cache(maxsize=256)
def root_locations(minimal: Any) -> list[Location]:
    """Those of all roots: the real ones rising, then the others by their real and imaginary parts."""
    bits = separating_bits(minimal)
    roots = pari(minimal.list()).Polrev().polroots(precision=2 * bits + 64)
    places = [(ZZ(root.real().shift(bits).round()), ZZ(root.imag().shift(bits).round())) for root in roots]
    return sorted(places, key=lambda place: (place[1] != 0, place))


def root_at(minimal: Any, place: Location) -> Any:
    """As an element of ``AA`` or ``QQbar``."""
    bits = separating_bits(minimal)
    reals = RealIntervalField(2 * bits + 8)
    real, imaginary = (reals(part - 2, part + 2) >> bits for part in place)
    if not place[1]:
        return AA.polynomial_root(minimal, real)
    return QQbar.polynomial_root(minimal, reals.complex_field()(real, imaginary))


def sorted_roots(minimal: Any) -> list[Any]:
    """In the order by which ``root_of`` counts them."""
    return [root_at(minimal, place) for place in root_locations(minimal)]


def nearest_location(minimal: Any, place: Location) -> Location:
    return min(root_locations(minimal), key=lambda other: abs(other[0] - place[0]) + abs(other[1] - place[1]))


def _polynomial_and_place(operand: Any) -> tuple[Any, int]:
    number, root = SR(operand).pyobject(), own_root(operand)
    minimal = RATIONAL_POLYNOMIALS(number.minpoly()) if root is None else root.minimal
    return minimal.numerator(), root_locations(minimal).index(nearest_location(minimal, location(minimal, number)))


class Root(FieldGenerator):
    """
    The root at a place of the monic irreducible ``minimal``. What arithmetic does not need is made on demand.

    For a relative field, ``relation`` has the coefficients of its monic polynomial.
    """

    _expression: Any

    def __init__(self, minimal: Any, place: Location, names: Names = None, relation: Any = None, shown: Any = None):
        self.minimal, self.place, self.names = minimal, place, names
        self.name, self.is_explicit = names[0] if names else None, shown is not None
        lower = tuple(CONSTANTS(c).trimmed() for c in (relation or minimal.list())[:-1])
        below = [(c.numerator_, [atom.key for atom, _ in c.tower.generators]) for c in lower] if relation else ""
        look = names or ("" if shown is None else shown)
        key = f"root({minimal.list()}, {place[0].hex()}, {place[1].hex()}){look}{below}"
        super().__init__("algebraic", key, shown, lower, real=not place[1], positive=not place[1] and place[0] > 0)

    @cached_property
    def number(self) -> Any:
        return root_at(self.minimal, self.place)

    @property
    def expression(self) -> Any:
        if self._expression is None:
            head = ROOT_OF if self.names is None else _named_function(self.key, self.names)
            _OWN_ROOTS[id(self.number)] = self
            self._expression = head(SR(self.number))
        return self._expression

    @expression.setter
    def expression(self, shown: Any) -> None:
        self._expression = shown


def own_root(operand: Any) -> Root | None:
    """The atom whose expression has this operand."""
    return _OWN_ROOTS.get(id(SR(operand).pyobject()))


def algebraic_atom(number: Any, expression: Any) -> Constant:
    """An irrational element of ``QQbar`` as a generator of its own, shown as ``expression``."""
    minimal = RATIONAL_POLYNOMIALS(number.minpoly())
    atom = Root(minimal, location(minimal, number), shown=expression)
    atom.number = number
    return atom_power(atom)


def field_element_expression(value: Constant) -> Any:
    """
    An element of a field with one such generator, as a quotient if that is much shorter; else ``None``.

    In a cyclotomic field, 1/(w - 1) would have a term for each power of w. Euclid's algorithm finds all quotients
    whose degrees add up to less than that of the field.
    """
    if not any(isinstance(atom, Root) for atom, _ in value.tower.generators):
        return None
    value = value.trimmed()
    tower = value.tower
    if tower.modulus is None or not isinstance(tower.generators[0][0], Root) or value.dense_parts is None:
        return None
    plain, one = value.dense_parts[0], RATIONAL_POLYNOMIALS.one()
    best, before, pair = (plain, one), (tower.modulus, 0 * one), (plain, one)
    least = 0.7 * _written_length(plain, one)
    while pair[0].degree() > 0 and _written_length(*pair) < LONGEST_SEARCHED and plain.number_of_terms() > 2:
        multiple, rest = before[0].quo_rem(pair[0])
        bottom = before[1] - multiple * pair[1]
        before, pair = pair, (rest / bottom.leading_coefficient(), bottom.monic())
        if (length := _written_length(*pair)) < least:
            best, least = pair, length
    top, bottom = (polynomial_expression(tower, tower.from_dense(p * p.denominator())) for p in best)
    return top / bottom * (best[1].denominator() / best[0].denominator())


def _written_length(*polynomials: Any) -> float:
    return float(sum(1 + (c.height().nbits() - 1) / 6 for p in polynomials for c in p.coefficients()))


def to_algebraic_number(value: Scalar) -> Any:
    if not isinstance(value, Constant):
        return QQbar(value)
    occurring = value.generators()
    if not all(atom.is_algebraic_number for atom, _ in occurring):
        raise TypeError(f"{value} is not written as an algebraic number")
    roots = [_generator_value(*pair) if pair in occurring else None for pair in value.tower.generators]

    def evaluated(polynomial: Any) -> Any:
        terms = polynomial.dict().items()
        return sum((c * prod(roots[i] ** e for i, e in exponents.sparse_iter()) for exponents, c in terms), QQbar(0))

    numerator = evaluated(value.numerator_)
    return numerator if value.denominator_ is None else numerator / evaluated(value.denominator_)


def _generator_value(atom: Atom, index: int) -> Any:
    if atom.kind == "radical":
        return to_algebraic_number(atom.arguments[0]) ** (1 / ZZ(index))
    return QQbar(atom.number) if isinstance(atom, FieldGenerator) else QQbar(atom.expression)
