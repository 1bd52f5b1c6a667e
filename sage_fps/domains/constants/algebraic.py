"""Algebraic numbers as constants, and back."""

from __future__ import annotations

from functools import cache, lru_cache
from hashlib import sha256
from math import prod
from typing import Any

from sage.all import AA, SR, ZZ, QQbar, latex
from sage.rings.qqbar import AlgebraicNumber_base
from sage.structure.element import Expression
from sage.symbolic.function import BuiltinFunction

from .atoms import Atom
from .field import CONSTANTS, Constant, Scalar, atom_power
from .tower import RATIONAL_POLYNOMIALS, FieldGenerator, is_same_root, location


class AlgebraicNumber(BuiltinFunction):
    """
    The identity on an element of ``QQbar``, which prints it by a name or by its polynomial.

    A bare element would print as a decimal, and Sage would merge it with the numbers beside it.
    """

    def __init__(self, identifier: str, names: tuple[str, str] | None = None) -> None:
        self.names = names  # as text and in LaTeX
        self.generator: Constant | None = None
        super().__init__(identifier, nargs=1)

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


ROOT_OF = AlgebraicNumber("root_of")


@cache
def _named_function(key: str, names: tuple[str, str]) -> AlgebraicNumber:
    return AlgebraicNumber(f"generator_{sha256(key.encode()).hexdigest()[:16]}", names)


@lru_cache(maxsize=256)
def sorted_roots(minimal: Any) -> list[Any]:
    """The real ones rising, then the others by their real and imaginary parts."""
    roots = minimal.roots(QQbar, multiplicities=False)
    return sorted(roots, key=lambda root: ((place := location(minimal, root))[1] != 0, place))


def _polynomial_and_place(operand: Any) -> tuple[Any, int]:
    number = SR(operand).pyobject()
    minimal = RATIONAL_POLYNOMIALS(number.minpoly())
    place = next(i for i, root in enumerate(sorted_roots(minimal)) if is_same_root(minimal, root, number))
    return minimal.numerator(), place


def field_generator(
    number: Any,
    minimal: Any,
    names: tuple[str, str] | None = None,
    *,
    alias: Constant | None = None,
    relation: list[Scalar] | None = None,
    expression: Any = None,
) -> Constant:
    """
    A root in ``QQbar`` of the monic irreducible ``minimal`` as a generator of its own.

    For a relative field, ``relation`` has the coefficients of its monic polynomial.
    """
    minimal = RATIONAL_POLYNOMIALS(minimal)
    real, imaginary = location(minimal, number)
    lower = tuple(CONSTANTS(c).trimmed() for c in (relation or minimal.list())[:-1])
    below = [(c.numerator_, [atom.key for atom, _ in c.tower.generators]) for c in lower] if relation else ""
    key = f"root({minimal.list()}, {real}, {imaginary}){names or expression is not None or ''}{below}"
    head = ROOT_OF if names is None else _named_function(key, names)
    shown = SR(number if imaginary else AA(number)) if expression is None else expression
    atom = FieldGenerator("algebraic", key, shown, lower, real=not imaginary, positive=not imaginary and real > 0)
    atom.number, atom.minimal, atom.alias = number, minimal, alias
    atom.name, atom.is_explicit = names[0] if names else None, expression is not None
    generator = atom_power(atom)
    if names is not None:
        head.generator = generator
    return generator


def algebraic_atom(number: Any, expression: Any) -> Constant:
    """An irrational element of ``QQbar`` as a generator of its own, shown as ``expression``."""
    return field_generator(number, number.minpoly(), expression=expression)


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
    return atom.number if isinstance(atom, FieldGenerator) else QQbar(atom.expression)
