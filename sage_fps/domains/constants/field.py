"""
One field for every constant that is not rational.

An element is a quotient of polynomials in the generators of a tower, and arithmetic joins
towers as needed. So the algorithms meet just two coefficient fields, ``QQ`` and ``CONSTANTS``,
and Sage's coercion mixes them. Comparing two elements runs the full zero test.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache, reduce
from typing import Any

from sage.all import QQ, SR, ZZ, Fields
from sage.rings.ring import Field
from sage.structure.element import FieldElement
from sage.structure.richcmp import op_EQ, op_NE

from ...interrupts import allow_interrupt, holding_interrupts
from ...limits import check_limit
from .atoms import Atom
from .tower import RATIONAL_TOWER, Tower, join, tower_of

SHORT_NUMERATOR = 8

Scalar = Any  # a Sage rational or a Constant


class Constant(FieldElement):
    """An exact constant. ``denominator_`` is ``None`` for 1, else monic and prime to the numerator."""

    def __init__(self, tower: Tower, numerator: Any, denominator: Any = None) -> None:
        FieldElement.__init__(self, CONSTANTS)
        self.tower = tower
        self.numerator_ = numerator
        self.denominator_ = denominator
        self._nonzero: bool | None = None

    def parts_in(self, tower: Tower) -> tuple[Any, Any]:
        if tower is self.tower:
            return self.numerator_, self.denominator_
        denominator = None if self.denominator_ is None else tower.embed(self.denominator_, self.tower)
        return tower.embed(self.numerator_, self.tower), denominator

    def _common_tower(self, other: Constant) -> Tower:
        if self.tower is other.tower or other.tower is RATIONAL_TOWER:
            return self.tower
        return other.tower if self.tower is RATIONAL_TOWER else join(self.tower, other.tower)

    def _add_(self, other: Constant) -> Constant:
        if not self.numerator_:
            return other
        if not other.numerator_:
            return self
        tower = self._common_tower(other)
        (a, b), (c, d) = self.parts_in(tower), other.parts_in(tower)
        if b is None and d is None:
            return Constant(tower, a + c)
        if b is None:
            return Constant(tower, tower.reduce(a * d) + c, d)
        if d is None:
            return Constant(tower, a + tower.reduce(c * b), b)
        common = b.gcd(d)
        b_only, d_only = b // common, d // common
        return quotient(tower, tower.reduce(tower.product(a, d_only) + tower.product(c, b_only)), b * d_only)

    def _neg_(self) -> Constant:
        return Constant(self.tower, -self.numerator_, self.denominator_)

    def _sub_(self, other: Constant) -> Constant:
        return self._add_(other._neg_()) if other.numerator_ else self

    def _scaled(self, rational: Any) -> Constant:
        if not rational:
            return ZERO
        result = Constant(self.tower, self.numerator_ * rational, self.denominator_)
        result._nonzero = self._nonzero
        return result

    def _mul_(self, other: Constant) -> Constant:
        if not self.numerator_ or not other.numerator_:
            return ZERO
        if other.is_rational():
            return self._scaled(other.rational())
        if self.is_rational():
            return other._scaled(self.rational())
        tower = self._common_tower(other)
        (a, b), (c, d) = self.parts_in(tower), other.parts_in(tower)
        product = tower.reduce(tower.product(a, c))
        check_limit("max_size", product.number_of_terms(), "the number of terms in one constant")
        if b is None and d is None:
            return Constant(tower, product)
        return quotient(tower, product, d if b is None else b if d is None else b * d)

    def __invert__(self) -> Constant:
        if not self:
            raise ZeroDivisionError("division by zero")
        tower = self.tower
        top, bottom = self.denominator_ or tower.ring.one(), self.numerator_
        cofactor = tower.rationalizer(bottom) if tower.relations else None
        # Under a hidden relation a conjugate can vanish; the denominator then keeps its roots.
        if cofactor is not None and Constant(tower, cofactor):
            top, bottom = (tower.reduce(tower.product(p, cofactor)) for p in (top, bottom))
        return quotient(tower, top, bottom)

    def _div_(self, other: Constant) -> Constant:
        if other.is_costly_to_invert() and self.numerator_:
            tower = self._common_tower(other)
            (a, b), (c, d) = self.parts_in(tower), other.parts_in(tower)
            common = a.gcd(c)
            return Constant(tower, a // common, b)._mul_(~Constant(tower, c // common, d))
        return self._mul_(~other)

    def is_costly_to_invert(self) -> bool:
        """Clearing a long denominator of its roots multiplies all its conjugates."""
        return bool(self.tower.relations) and self.numerator_.number_of_terms() > SHORT_NUMERATOR

    def __bool__(self) -> bool:
        if self._nonzero is None:
            numerator = self.numerator_
            if not numerator or self.tower.independent or numerator.is_term():
                return bool(numerator)
            self._nonzero = CONSTANTS.is_nonzero(Constant(self.tower, numerator))
        return self._nonzero

    def _richcmp_(self, other: Constant, op: int) -> bool:
        if op not in (op_EQ, op_NE):
            raise TypeError("constants are not ordered")
        return bool(self._sub_(other)) == (op == op_NE)

    def __hash__(self) -> int:
        # Equal constants can be written differently, so the form must not enter the hash.
        return hash(self.rational()) if self.is_rational() else 1

    def is_rational(self) -> bool:
        """Whether the constant is written as a rational number."""
        return self.denominator_ is None and bool(self.numerator_.is_constant())

    def rational(self) -> Any:
        return self.numerator_.constant_coefficient()

    def _rational_(self) -> Any:
        if not self.is_rational():
            raise TypeError(f"{self} is not rational")
        return self.rational()

    def generators(self) -> list[tuple[Atom, int]]:
        """The generators that occur."""
        degrees = list(self.numerator_.degrees())
        if self.denominator_ is not None:
            degrees = [a + b for a, b in zip(degrees, self.denominator_.degrees())]
        return [pair for pair, degree in zip(self.tower.generators, degrees) if degree > 0]

    def trimmed(self) -> Constant:
        """The same constant in the least tower."""
        tower = tower_of(self.generators())
        if tower.generators == self.tower.generators:
            return self
        places = [self.tower.position[atom] for atom, _ in tower.generators]
        if not places:
            return CONSTANTS(self.rational())
        if any(self.tower.generators[p] != pair for p, pair in zip(places, tower.generators)):
            return self

        def moved(polynomial: Any) -> Any:
            return tower.ring({tuple(e[p] for p in places): c for e, c in polynomial.dict().items()})

        return Constant(tower, moved(self.numerator_), self.denominator_ and moved(self.denominator_))

    def terms(self) -> list[tuple[Any, Constant]]:
        """Pairs of a rational number and a monomial over the denominator, which add up to the constant."""
        one = self.tower.ring.one()
        return [(c, quotient(self.tower, monomial, self.denominator_ or one)) for c, monomial in self.numerator_]

    def _repr_(self) -> str:
        return str(self.expression())

    def _symbolic_(self, ring: Any) -> Any:
        return self.expression()

    def expression(self) -> Any:
        """The constant as a symbolic expression, as it is stored."""
        numerator = polynomial_expression(self.tower, self.numerator_)
        if self.denominator_ is None:
            return numerator
        return numerator / polynomial_expression(self.tower, self.denominator_)


class ConstantField(Field):
    Element = Constant
    is_nonzero: Callable[[Constant], bool]  # ``zero_test`` supplies it, since it computes with constants in turn

    def __init__(self) -> None:
        Field.__init__(self, QQ, category=Fields())

    def _element_constructor_(self, value: Any) -> Constant:
        return Constant(RATIONAL_TOWER, RATIONAL_TOWER.ring(QQ(value)))

    def _coerce_map_from_(self, source: Any) -> bool:
        return bool(QQ.has_coerce_map_from(source))

    def characteristic(self) -> int:
        return 0

    def is_finite(self) -> bool:
        return False

    def _repr_(self) -> str:
        return "Field of exact constants"


CONSTANTS = ConstantField()
ZERO = CONSTANTS(0)
ONE = CONSTANTS(1)


def quotient(tower: Tower, numerator: Any, denominator: Any) -> Constant:
    """The constant ``numerator / denominator``, in lowest terms."""
    if not denominator.is_constant():
        common = _gcd(numerator, denominator)
        if not common.is_constant():
            numerator, denominator = numerator // common, denominator // common
    scale = denominator.lc()
    if scale != 1:
        numerator, denominator = numerator * ~scale, denominator * ~scale
    return Constant(tower, numerator, None if denominator.is_constant() else denominator)


def sum_of_products(pairs: list[tuple[Scalar, Scalar]]) -> Scalar:
    """It is brought to lowest terms once, not after each product and each sum."""
    tower = common_tower(value for pair in pairs for value in pair)
    if not tower.generators or len(pairs) < 2:
        return sum((a * b for a, b in pairs), QQ.zero())
    one, sums = tower.ring.one(), dict[Any, Any]()
    for pair in pairs:
        (a, b), (c, d) = (value.parts_in(tower) if isinstance(value, Constant) else (value, None) for value in pair)
        bottom = (b or one) * (d or one)
        product = tower.reduce(tower.product(one * a, one * c))
        check_limit("max_size", product.number_of_terms(), "the number of terms in one constant")
        sums[bottom] = sums.get(bottom, 0) + product
    common = reduce(lambda a, b: a * (b // _gcd(a, b)), sums)
    top = tower.reduce(sum(top * (common // bottom) for bottom, top in sums.items()))
    return quotient(tower, top, common) if top else QQ.zero()


def _gcd(polynomial: Any, other: Any) -> Any:
    return _gcd_with_term(polynomial, other) if other.is_term() else polynomial.gcd(other)


def _gcd_with_term(polynomial: Any, term: Any) -> Any:
    """Singular's general gcd is slow even here."""
    common = term.exponents()[0]
    for exponents in polynomial.exponents():
        common = common.emin(exponents)
        if common.is_constant():
            break
    return term.parent()({common: 1})


def atom_power(atom: Atom, exponent: Any = 1) -> Constant:
    """The principal power of an atom with a rational exponent."""
    exponent = QQ(exponent)
    tower = tower_of([(atom, exponent.denominator())])
    place = tower.position[atom]
    count = exponent * tower.generators[place][1]
    result = Constant(tower, tower.reduce(tower.gens[place] ** abs(int(count))))
    return result if count >= 0 else ~result


@holding_interrupts
def polynomial_expression(tower: Tower, polynomial: Any) -> Any:
    @cache
    def power(place: int, exponent: int) -> Any:
        atom, index = tower.generators[place]
        return _atom_expression(atom, QQ((exponent, index)))

    terms = []
    for exponents, coefficient in polynomial.dict().items():
        allow_interrupt()
        terms.append(SR(coefficient).mul(*(power(*pair) for pair in exponents.sparse_iter())))
    return expression_sum(terms)


def expression_sum(terms: list[Any]) -> Any:
    """In one step, since adding expressions one by one takes quadratic time."""
    return terms[0].add(*terms[1:]) if len(terms) > 1 else terms[0] if terms else SR.zero()


def _atom_expression(atom: Atom, exponent: Any) -> Any:
    if atom.kind == "exp":
        base, factor = atom.expression
        return (factor * exponent).exp() if base is None else base ** (factor * exponent)
    if atom.key == "radical(-1)":
        return SR(-1).sqrt()
    return atom.expression**exponent


def narrow(value: Scalar) -> Scalar:
    """A rational number if the value is written as one, else the constant."""
    if isinstance(value, Constant):
        return value.rational() if value.is_rational() else value
    return QQ(value)


def is_rational(value: Scalar) -> bool:
    return not isinstance(value, Constant) or value.is_rational()


def is_integer(value: Scalar) -> bool:
    return is_rational(value) and narrow(value).denominator() == 1


def rational_part(value: Scalar) -> Any:
    """A rational number that grows by ``r`` when the rational ``r`` is added to the value."""
    if not isinstance(value, Constant):
        return QQ(value)
    if value.denominator_ is None:
        return value.rational()
    return value.numerator_.monomial_coefficient(value.denominator_.lm())


def atoms_of(values: Iterable[Scalar]) -> set[tuple[Atom, int]]:
    return {pair for value in values if isinstance(value, Constant) for pair in value.generators()}


def common_tower(values: Iterable[Scalar]) -> Tower:
    tower = RATIONAL_TOWER
    for value in values:
        if isinstance(value, Constant) and value.tower is not tower:
            tower = join(tower, value.tower)
    return tower


def rational_ratio(value: Scalar, unit: Scalar) -> Any:
    """``value / unit`` if that is written as a rational number, else ``None``; inverting a radical would be slow."""
    tower = common_tower([value, unit])
    (a, b), (c, d) = CONSTANTS(value).parts_in(tower), CONSTANTS(unit).parts_in(tower)
    top, bottom = tower.reduce(a * (d or 1)), tower.reduce(c * (b or 1))
    ratio = QQ(top.lc() / bottom.lc())
    return ratio if top == ratio * bottom else None


def rational_gcd(values: Iterable[Any]) -> Any:
    """The largest rational number of which all are integer multiples; 0 if all are."""
    numerator, denominator = ZZ.zero(), ZZ.one()
    for value in map(QQ, values):
        numerator, denominator = numerator.gcd(value.numerator()), denominator.lcm(value.denominator())
    return numerator / denominator
