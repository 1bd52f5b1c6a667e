"""Real and imaginary parts of constants, and their signs. Parameters count as real."""

from __future__ import annotations

from typing import Any

from sage.all import QQ, SR, assumptions

from ...errors import UndecidedError
from .algebraic import to_algebraic_number
from .atoms import Atom
from .balls import SAMPLES, ball
from .field import CONSTANTS, Constant, Scalar, atom_power, is_rational, narrow

IMAGINARY_ATOM = Atom("radical", "radical(-1)", SR(-1), (CONSTANTS(-1),), real=False)
IMAGINARY_UNIT = atom_power(IMAGINARY_ATOM, QQ((1, 2)))
PI = atom_power(Atom("number", "pi", SR.pi(), positive=True))


def has_parameters(value: Scalar) -> bool:
    return isinstance(value, Constant) and any(atom.has_parameters for atom, _ in value.generators())


def is_real_generator(atom: Atom, index: int) -> bool:
    return atom.real and (index == 1 or atom.positive or atom.has_parameters)


def is_plainly_real(value: Scalar) -> bool:
    return not isinstance(value, Constant) or all(is_real_generator(*pair) for pair in value.generators())


def real_and_imaginary(value: Scalar) -> tuple[Scalar, Scalar] | None:
    """Both parts, or ``None`` if an atom other than the imaginary unit is not real."""
    if is_plainly_real(value):
        return value, QQ.zero()
    if not all(atom == IMAGINARY_ATOM or is_real_generator(atom, index) for atom, index in value.generators()):
        return None
    tower = value.tower
    unit = tower.gens[tower.position[IMAGINARY_ATOM]]
    if value.denominator_ is not None and value.denominator_.degree(unit) > 0:
        return None
    inverse = ~Constant(tower, value.denominator_ or tower.ring.one())
    real, imaginary = (Constant(tower, value.numerator_.coefficient({unit: j})) * inverse for j in (0, 1))
    return narrow(real), narrow(imaginary)


def conjugate(value: Scalar) -> Scalar | None:
    parts = real_and_imaginary(value)
    return None if parts is None else narrow(parts[0] - IMAGINARY_UNIT * parts[1])


def known_sign(value: Scalar) -> int | None:
    """The sign of a real constant, or ``None`` if it depends on the parameters."""
    if is_rational(value):
        return int(narrow(value).sign())
    if not value:
        return 0
    if not has_parameters(value):
        return _numerical_sign(value, "real")
    sign: int | None = 1
    for polynomial in (value.numerator_, value.denominator_):
        if polynomial is not None and sign is not None:
            part = _polynomial_sign(Constant(value.tower, polynomial))
            sign = None if part is None else sign * part
    return sign if sign is not None else _assumed_sign(value)


def _numerical_sign(value: Constant, part: str) -> int:
    for precision in (64, 512, 8192):
        enclosure = getattr(ball(value, precision), part)()
        if not enclosure.contains_zero():
            return 1 if enclosure > 0 else -1
        if enclosure.is_zero():
            return 0
    if all(atom.is_algebraic_number for atom, _ in value.generators()):
        return int(getattr(to_algebraic_number(value), part)().sign())
    raise UndecidedError(f"cannot decide the sign of the {part} part of {value}")


def is_always_real(atom: Atom, index: int) -> bool:
    """Unlike arctanh(a), which counts as real because it is for a < 1."""
    try:
        value = atom_power(atom, QQ((1, index)))
        return atom.real and all(ball(value, 64, s).imag().contains_zero() for s in SAMPLES)
    except UndecidedError:
        return False


def _has_positive_monomials(value: Constant) -> bool:
    generators = value.tower.generators
    return all(
        generators[place][0].positive or (exponent % 2 == 0 and is_always_real(*generators[place]))
        for exponents in value.numerator_.exponents()
        for place, exponent in exponents.sparse_iter()
    )


def _polynomial_sign(value: Constant) -> int | None:
    if not has_parameters(value):
        return known_sign(value)
    signs = {c.sign() for c in value.numerator_.coefficients()}
    if len(signs) == 1 and _has_positive_monomials(value):
        return int(signs.pop())
    factors = value.numerator_.factor()
    if sum(multiplicity for _, multiplicity in factors) == 1:
        return None
    sign = int(QQ(factors.unit()).sign())
    for factor, multiplicity in factors:
        part = 1 if multiplicity % 2 == 0 else _polynomial_sign(Constant(value.tower, factor))
        if part is None:
            return None
        sign *= part
    return sign


def _assumed_sign(value: Constant) -> int | None:
    expression = value.expression()
    if not assumptions() or not any(assumptions(v) for v in expression.variables()):
        return None
    return 1 if bool(expression > 0) else -1 if bool(expression < 0) else None


def sign(value: Scalar) -> int:
    """The sign of a real constant."""
    result = known_sign(value)
    if result is None:
        raise UndecidedError(f"cannot decide the sign of {value}; settle it with assume()")
    return result


def _part_sign(value: Scalar, place: int, name: str) -> int:
    parts = real_and_imaginary(value)
    if parts is not None:
        return sign(parts[place])
    if has_parameters(value):
        raise UndecidedError(f"cannot decide the sign of the {name} part of {value}")
    return _numerical_sign(value, name)


def real_sign(value: Scalar) -> int:
    return _part_sign(value, 0, "real")


def imaginary_sign(value: Scalar) -> int:
    return _part_sign(value, 1, "imag")


def is_real(value: Scalar) -> bool:
    parts = real_and_imaginary(value)
    if parts is not None:
        return not parts[1]
    return not has_parameters(value) and not _numerical_sign(value, "imag")


def floor_of_real_part(value: Any) -> int:
    """For a constant without parameters."""
    nearest = int(ball(value, 256).real().mid().round())
    return nearest - (real_sign(value - nearest) < 0)


def looks_negative(value: Scalar) -> bool:
    return bool(CONSTANTS(value).numerator_.lc() < 0)
