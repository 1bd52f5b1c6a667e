"""Reading a symbolic expression into a germ."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import sage.all as sage
from sage.all import QQ, SR, ZZ
from sage.symbolic.operators import add_vararg, mul_vararg

from ..calculus.branches import Obstacle
from ..domains.constants.field import is_integer
from ..domains.constants.signs import known_sign
from ..domains.constants.symbolic import ExpressionKey, operator_name, to_constant
from ..errors import FPSError, LimitExceededError, NoSeriesError, UndecidedError
from ..functions.elementary import polylog_row
from ..functions.rows import Definition, U
from ..functions.special import hypergeometric_row
from ..functions.table import TABLE
from ..limits import check_limit
from ..reading.arguments import read
from ..reading.expressions import Unexpandable
from ..reading.forms.cases import read_cases, read_piecewise
from ..series.point import Point
from .multiseries import elementary
from .multiseries.composition import node_at
from .multiseries.elementary import constant_of, exp, inverse, log, power, split
from .multiseries.germs import Germ, Scale, conjugate_constant
from .special import gamma_and_zeta, hypergeometric, inverses, real
from .special.table import AT_INFINITY
from .through_the_ring import applied

# Some of their operands are bound symbols.
BINDING = ("sum", "product", "integrate", "limit", None)
# These ask of a reader only the signs of some expressions, and then to read one.
BY_CASES: dict[str | None, Callable[..., Any]] = {"cases": read_cases, "piecewise": read_piecewise}

DIRECT: dict[str | None, Callable[..., Germ]] = {
    "exp": exp,
    "log": lambda u, base=None: log(u) if base is None else log(u) * inverse(log(base)),
    "cos": lambda u: elementary.cos_and_sin(u)[0],
    "sin": lambda u: elementary.cos_and_sin(u)[1],
    "cosh": lambda u: elementary.cosh_and_sinh(u)[0],
    "sinh": lambda u: elementary.cosh_and_sinh(u)[1],
    "abs": real.absolute_value,
    "sgn": real.sign,
    "floor": real.floor,
    "max": partial(real.extreme, 1),
    "min": partial(real.extreme, -1),
    "arg": real.argument,
    "arctan2": real.angle,
    "real_part": elementary.real_part,
    "imag_part": elementary.imaginary_part,
    "conjugate": Germ.conjugate,
}


def _harmonic(u: Any, m: Any = 1) -> Any:
    if m in ZZ and m > 0:
        return (-1) ** (m - 1) * (sage.psi(m - 1, u + 1) - sage.psi(m - 1, 1)) / sage.gamma(m)
    return sage.zeta(m) - sage.hurwitz_zeta(m, u + 1)


def _gamma_quotient(above: list[Any], below: list[Any]) -> Any:
    tops, bottoms = ([SR(sage.gamma(argument)) for argument in side] for side in (above, below))
    if any(top.is_infinity() for top in tops):
        raise Obstacle("it is infinite")
    return SR.zero() if any(bottom.is_infinity() for bottom in bottoms) else sage.prod(tops) / sage.prod(bottoms)


REWRITTEN: dict[str | None, Callable[..., Any]] = {
    "harmonic_number": _harmonic,
    "factorial": lambda u: sage.gamma(u + 1),
    "binomial": lambda n, k: _gamma_quotient([n + 1], [k + 1, n - k + 1]),
    "beta": lambda a, b: _gamma_quotient([a, b], [a + b]),
    "pochhammer": lambda a, k: _gamma_quotient([a + k], [a]),
    "real_nth_root": lambda u, n: sage.sgn(u) * abs(u) ** (1 / n) if ZZ(n) % 2 else u ** (1 / n),
}


class _Refusal(Exception):
    """The innermost part of the user's expression that cannot be expanded, and why."""

    def __init__(self, part: Any, cause: Exception) -> None:
        self.part, self.cause = part, cause


class _Reader:
    """In which ``symbol`` stands for a germ."""

    def __init__(self, scale: Scale, symbol: Any, germ: Germ) -> None:
        self.scale, self.symbol = scale, symbol
        self._known = {ExpressionKey(symbol): germ}

    def read(self, expression: Any, depth: int = 1) -> Germ:
        key = ExpressionKey(expression := SR(expression))
        if key not in self._known:
            check_limit("max_depth", depth, "the nesting of the expression")
            try:
                is_constant = not expression.has(self.symbol)
                self._known[key] = Germ.of(to_constant(expression)) if is_constant else self._new(expression, depth + 1)
            except (NoSeriesError, UndecidedError, ZeroDivisionError) as error:
                if self.symbol is U:
                    raise
                raise _Refusal(expression, error.obstacle if isinstance(error, Unexpandable) else error) from None
        return self._known[key]

    def side(self, expression: Any) -> int:
        return elementary.side(elementary.require_real(self.read(expression)))

    def _new(self, expression: Any, depth: int) -> Germ:
        head, operands, name = expression.operator(), expression.operands(), operator_name(expression)
        inner = partial(self.read, depth=depth)
        if head is add_vararg:
            return Germ.total(map(inner, operands))
        if head is mul_vararg:
            return reduce(operator.mul, map(inner, operands))
        if head is operator.pow:
            return self._power(operands[0], operands[1], inner)
        if expression.is_relational():
            raise TypeError(f"{expression} is a relation, not a function")
        if name in DIRECT:
            return DIRECT[name](*map(inner, operands))
        if name in BY_CASES:
            return BY_CASES[name](self, expression)
        if name in REWRITTEN:
            try:
                return inner(REWRITTEN[name](*operands))
            except _Refusal as refusal:
                raise refusal.cause from None
        places = [i for i, operand in enumerate(operands) if operand.has(self.symbol)]
        is_bound_of_integral = name == "integrate" and places in ([2], [3])
        if len(places) > 1 or operands[places[0]].operator() is tuple or (name in BINDING and not is_bound_of_integral):
            return self._whole(expression)
        return self._call(expression, places[0], inner(operands[places[0]]))

    def _power(self, base: Any, exponent: Any, inner: Callable[[Any], Germ]) -> Germ:
        if exponent.has(self.symbol):
            return exp(inner(exponent) * log(inner(base)))
        value, name, operands = to_constant(exponent), operator_name(base), base.operands()
        if name in ("gamma", "factorial") and len(operands) == 1 and is_integer(value):
            argument = inner(operands[0]) + int(name == "factorial")
            if split(argument).large:
                self.scale.functions.append("gamma")
                return gamma_and_zeta.gamma(argument, int(value))
        return power(inner(base), value)

    def _whole(self, expression: Any) -> Germ:
        """A part that only the ring can read."""
        if self.symbol is U:
            raise UndecidedError("only one operand of a function may hold the variable")
        try:
            node = read(expression, self.scale.point)
        except NoSeriesError:
            raise Obstacle("with the variable in this place, it is only expanded where fps expands it") from None
        return node_at(node, Germ.power_of(self.scale.variable))

    def _call(self, expression: Any, place: int, argument: Germ) -> Germ:
        name, operands = operator_name(expression) or "", expression.operands()
        is_last, row = place == len(operands) - 1, None
        if name == "hypergeometric":
            operands[:2] = [tuple(part.operands()) for part in operands[:2]]
        special = self._special(name, operands, place, argument)
        if special is not None:
            self.scale.functions.append(name)
            return special
        if name == "hypergeometric":
            row = hypergeometric_row(*([*map(to_constant, part)] for part in operands[:2]))
        elif is_last:
            row = polylog_row(to_constant(operands[0])) if name == "polylog" else TABLE.get((name, len(operands)))
        if isinstance(row, Definition):
            parameters = [] if name == "hypergeometric" else operands[:-1]
            return _Reader(self.scale, U, argument).read(row.expression(*parameters))
        return applied(expression.operator()(*operands[:place], U, *operands[place + 1 :], hold=True), argument)

    def _special(self, name: str, operands: list[Any], place: int, argument: Germ) -> Germ | None:
        """The function at this argument, if it has no series of the ring there."""
        large, bounded, _ = split(argument)
        if name == "lambert_w" and not large and constant_of(bounded) == 0 and to_constant(operands[0]):
            return inverses.lambert_w(to_constant(operands[0]), argument)
        if name == "erfinv" and not large and (end := constant_of(bounded)) in (1, -1):
            return inverses.erfinv(argument * end) * end
        if not large:
            return None
        if name == "hypergeometric":
            upper, lower = ([*map(to_constant, part)] for part in operands[:2])
            is_entire = len(upper) <= len(lower) and not isinstance(hypergeometric_row(upper, lower), Definition)
            return hypergeometric.entire_hypergeometric(upper, lower, argument) if is_entire else None
        if place == len(operands) - 1 and (name, len(operands)) in AT_INFINITY:
            return AT_INFINITY[name, len(operands)](*map(to_constant, operands[:-1]), argument)
        if name in ("polylog", "hurwitz_zeta"):
            return _of_order(name, to_constant(operands[1 - place]), place, argument)
        return None


def _of_order(name: str, fixed: Any, place: int, argument: Germ) -> Germ | None:
    if place:
        return None if is_integer(fixed) else gamma_and_zeta.polylog(fixed, argument)
    if name == "hurwitz_zeta":
        return gamma_and_zeta.Dirichlet.of(argument, fixed, QQ.one(), 0)
    if known_sign(1 - fixed * conjugate_constant(fixed)) not in (0, 1):
        raise UndecidedError("a polylogarithm of growing order is only expanded in the unit disc")
    return gamma_and_zeta.Dirichlet.of(argument, QQ.one(), fixed, 0) * fixed


def refusal(part: Any, whole: Any, point: Point, cause: Exception) -> FPSError:
    within = "" if part.is_trivially_equal(whole) else f", in {whole},"
    if isinstance(cause, UndecidedError):
        return UndecidedError(f"cannot expand {part}{within} at {point.describe()}: {cause}")
    return NoSeriesError(f"{part}{within} has no asymptotic series at {point.describe()} that we can find: {cause}")


def germ_of(expression: Any, scale: Scale) -> Germ:
    point = scale.point
    local = Germ.power_of(scale.variable, QQ(-1 if point.at is None else 1)) * QQ(point.side)
    try:
        return _Reader(scale, point.variable, local if point.at is None else local + to_constant(point.at)).read(
            expression
        )
    except _Refusal as error:
        raise refusal(error.part, expression, point, error.cause) from None
    except RecursionError:
        raise LimitExceededError("the expression is nested too deeply for an asymptotic series") from None
