"""
The zero test for constants whose generators may satisfy a hidden relation.

A ball without zero proves that a constant is not zero. Exact algebra and known identities
prove that it is. If neither works, the test refuses.
"""

from __future__ import annotations

from contextlib import suppress
from functools import lru_cache
from itertools import combinations
from math import lcm
from typing import Any

from sage.all import QQ

from ...errors import LimitExceededError, UndecidedError
from ...limits import current_limits, enforced, metered
from . import elementary
from .algebraic import to_algebraic_number
from .atoms import Atom
from .balls import SAMPLES, ball
from .elementary import HALF, log_atom, power
from .field import CONSTANTS, Constant, Scalar, atom_power, is_integer, is_rational, narrow, quotient
from .signs import IMAGINARY_UNIT, PI, has_parameters

MOST_RECOGNIZED_TERMS = 30
WORK_OF_REFLECTION = 1000  # past it, the reflected form would not be the shorter one


def _ball_excludes_zero(value: Constant, precision: int, samples: tuple[int, ...] = SAMPLES) -> bool:
    samples = samples if has_parameters(value) else samples[:1]
    return any(not ball(value, precision, sample).contains_zero() for sample in samples)


def is_nonzero(value: Constant) -> bool:
    """For a constant without a denominator."""
    if any(atom.kind == "variable" for atom, _ in value.generators()):
        variable = value.tower.gens[-1]
        powers = {tuple(exponents)[-1] for exponents in value.numerator_.exponents()}
        return any(Constant(value.tower, value.numerator_.coefficient({variable: e})) for e in powers)
    if _ball_excludes_zero(value, 64, SAMPLES[:1]):
        return True
    if any(not reduced.numerator_ for reduced in _by_pythagoras(value)):
        return False
    if _ball_excludes_zero(value, 512):
        return True
    if all(atom.is_algebraic_number for atom, _ in value.generators()):
        return not to_algebraic_number(value).is_zero()
    if _vanishes_by_identities(value):
        return False
    if _ball_excludes_zero(value, 1024 if has_parameters(value) else 16384):
        return True
    raise UndecidedError(f"cannot decide whether the constant {value} is zero")


def _vanishes_by_identities(value: Constant) -> bool:
    rewritten = CONSTANTS(in_normal_atoms(value))
    if _vanishes_algebraically(rewritten):
        return True
    # A sum of logarithms is a multiple of 2*pi*I if its exponential is 1, and the ball says which.
    if rewritten.denominator_ is None and all(ball(value, 64, s).above_abs() < HALF**30 for s in SAMPLES):
        multiple = lcm(*(int(c.denominator()) for c in rewritten.numerator_.coefficients()))
        if multiple <= 1000 and all(abs(c) * multiple <= 1000 for c in rewritten.numerator_.coefficients()):
            for unit in (1, IMAGINARY_UNIT):
                difference = CONSTANTS(elementary.exp(multiple * unit * rewritten, real_form=False) - 1)
                if _vanishes_algebraically(difference):
                    return True
    return False


def _vanishes_algebraically(value: Constant) -> bool:
    """Whether each coefficient, of the monomials in the generators that are no algebraic numbers, is zero."""
    tower = value.tower
    numbers = [atom.is_algebraic_number for atom, _ in tower.generators] or [True]
    coefficients: dict[tuple[int, ...], dict[tuple[int, ...], Any]] = {}
    for exponents, coefficient in value.numerator_.dict().items():
        outer = tuple(0 if number else e for e, number in zip(exponents, numbers))
        inner = tuple(e if number else 0 for e, number in zip(exponents, numbers))
        coefficients.setdefault(outer, {})[inner] = coefficient
    return not any(Constant(tower, tower.ring(terms)) for terms in coefficients.values())


def in_normal_atoms(value: Scalar) -> Scalar:
    """The constant in exponentials and logarithms, with gamma reflected to arguments below 1/2."""
    if not isinstance(value, Constant):
        return value
    occurring = value.generators()
    with metered(False):  # they are cached, and the work must not depend on what came before
        images = [_normal_generator(*pair) if pair in occurring else None for pair in value.tower.generators]

    def evaluated(polynomial: Any) -> Constant:
        total = CONSTANTS.zero()
        for exponents, coefficient in polynomial.dict().items():
            term = CONSTANTS(coefficient)
            for place, exponent in exponents.sparse_iter():
                term *= images[place] ** exponent
            total += term
        return total

    numerator = evaluated(value.numerator_)
    return narrow(numerator if value.denominator_ is None else numerator / evaluated(value.denominator_))


@lru_cache(maxsize=1024)
def _normal_generator(atom: Atom, index: int) -> Scalar:
    arguments = [in_normal_atoms(argument) for argument in atom.arguments]
    if atom.kind == "exp":
        return elementary.exp(arguments[0] / index, real_form=False)
    if atom.kind == "radical" and not atom.is_algebraic_number:
        return power(arguments[0], QQ((1, index)))
    rewritten = _rewritten(atom.kind, arguments[0]) if len(arguments) == 1 else None
    return atom_power(atom, QQ((1, index))) if rewritten is None else power(rewritten, QQ((1, index)))


def _rewritten(name: str, u: Scalar) -> Scalar | None:
    i = IMAGINARY_UNIT
    if name in ("sin", "cos", "sinh", "cosh"):
        growth = elementary.exp(u if name.endswith("h") else i * u, real_form=False)
        if name.startswith("cos"):
            return (growth + 1 / growth) / 2
        return (growth - 1 / growth) / (2 * i if name == "sin" else 2)
    if name in ("arcsin", "arccos"):
        arcsine = -i * log_atom(i * u + power(1 - u * u, HALF))
        return arcsine if name == "arcsin" else PI / 2 - arcsine
    if name == "arctan":
        return i * (log_atom(1 - i * u) - log_atom(1 + i * u)) / 2
    if name in elementary.INVERSE_HYPERBOLIC:
        return elementary.in_logarithms(name, u)
    if name == "gamma" and (u > HALF if is_rational(u) else u.numerator_.lc() < 0):
        return PI / (_rewritten("sin", PI * u) * elementary.gamma(1 - u))
    return None


def simplified(value: Scalar) -> Scalar:
    """The same constant, shorter if a hidden relation allows: rational where it is so."""
    if is_rational(value):
        return narrow(value)
    if value.tower.independent:
        return value
    kinds = [atom.kind for atom, _ in value.generators()]
    if "variable" in kinds or "conjugates" in kinds:
        return value
    candidates = [value, *_by_pythagoras(value)]
    arguments = [atom.arguments[0] for atom, _ in value.generators() if atom.kind == "gamma"]
    # Reflecting at a fraction with a large denominator would bring in an algebraic number of high degree.
    arguments = [u for u in arguments if not is_rational(u) or u.rational().denominator() <= 24]
    if any(is_integer(u + v) for u, v in combinations(arguments, 2)):
        with suppress(LimitExceededError), enforced(current_limits()._replace(max_work=WORK_OF_REFLECTION)), metered():
            candidates.insert(0, CONSTANTS(in_normal_atoms(value)))
    best = min(
        candidates, key=lambda c: len(c.generators()) + c.numerator_.number_of_terms() + (c.denominator_ is not None)
    )
    return narrow(best if best.is_rational() or best.tower.independent else _recognized(best))


def _by_pythagoras(value: Constant) -> list[Constant]:
    tower, results = value.tower, []
    places = {
        (atom.kind, atom.key[len(atom.kind) :]): i for i, (atom, index) in enumerate(tower.generators) if index == 1
    }
    for (kind, argument), place in places.items():
        partner = places.get((kind.replace("cos", "sin"), argument))
        if kind in ("cos", "cosh") and partner is not None:
            c, s = tower.gens[place], tower.gens[partner]
            relation = [c**2 + (s**2 if kind == "cos" else -(s**2)) - 1]
            denominator = (value.denominator_ or tower.ring.one()).reduce(relation)
            value = quotient(tower, value.numerator_.reduce(relation), denominator)
            results.append(value)
    return results


def _recognized(value: Constant) -> Scalar:
    """A rational number or a rational multiple of pi, if the digits suggest one and the zero test agrees."""
    count = len(value.numerator_.coefficients())
    if count > MOST_RECOGNIZED_TERMS or (value.denominator_ is None and count == 1 == len(value.generators())):
        return value
    try:
        for unit in (QQ.one(), PI):
            enclosure = ball(value, 128) / ball(unit, 128)
            if not enclosure.imag().contains_zero() or not enclosure.real().rad() < 1e-25:
                break
            guess = enclosure.real().mid().nearby_rational(max_denominator=10**4)
            if enclosure.real().overlaps(enclosure.real().parent()(guess)) and value == guess * unit:
                return guess * unit
    except UndecidedError:
        pass  # The longer form is as right as the shorter.
    return value


CONSTANTS.is_nonzero = is_nonzero
