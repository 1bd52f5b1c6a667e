"""Series that solve an equation F(x, y) = 0, by Newton's iteration."""

from __future__ import annotations

from typing import Any

from sage.all import QQ, ZZ

from ..domains.constants.field import CONSTANTS, Scalar, rational_gcd
from ..domains.constants.symbolic import to_expression
from ..domains.polynomials import (
    VARIABLE,
    Polynomial,
    constant_polynomials,
    evaluate,
    function_at,
    function_derivative,
    polynomial,
)
from ..errors import NoSeriesError, UndecidedError
from ..functions.derivatives import partial_derivative
from ..holonomic.algebra import UNIT
from ..holonomic.bivariate import factors_in_y
from ..holonomic.guessing import guess_for, solution
from ..holonomic.proof import is_zero
from ..holonomic.translation import Translation
from ..limits import check_limit
from ..operators.closure import annihilator
from ..operators.operator import Monomial, Operator, Terms, add_term
from ..series.arithmetic import VARIABLE_NODE, Finite, add, constant, derivative, monomial, multiply, scale
from ..series.node import Expansion, Node
from ..series.point import Point
from ..series.truncated import parts_of_terms
from . import branches
from .composition import compose
from .evaluation import Evaluator, MakeEvaluator
from .inverse import Solved, inverse

MOST_NEWTON_STEPS = 200


class Curve:
    """An expression F(x, y), with x near a point."""

    def __init__(self, expression: Any, point: Point, y: Any, evaluator: MakeEvaluator) -> None:
        self.expression, self.point, self.y, self.evaluator = expression, point, y, evaluator
        self.steepness = partial_derivative(expression, y)

    def reader(self, y: Node) -> Evaluator:
        return self.evaluator([(self.point.variable, self.point.variable_node()), (self.y, y)])

    def polynomial_in_y(self, step: Any) -> Polynomial | None:
        """The numerator, with rational functions of t^step as coefficients, if it is a polynomial of that kind."""
        numerator = self.expression if self.expression.is_polynomial(self.y) else self.expression.numerator()
        if not numerator.is_polynomial(self.y):
            return None
        numerator, translation, reader = numerator.expand(), Translation(step), self.reader(VARIABLE_NODE)
        elements = [
            translation.element(reader.read(numerator.coefficient(self.y, i)))
            for i in range(int(numerator.degree(self.y)) + 1)
        ]
        if any(set(element) - {UNIT} for element in elements):
            return None
        return constant_polynomials()([element.get(UNIT, CONSTANTS.zero()) for element in elements])


class Root(Solved):
    """The solution with the limit ``value``, where the derivative of the curve's expression by y is not zero."""

    def __init__(self, curve: Curve, value: Scalar) -> None:
        self.curve, self.value = curve, value
        probe = curve.reader(add(constant(value), monomial(QQ((7, 13)), QQ.one()))).read(curve.expression)
        start = curve.reader(constant(value)).read(curve.expression)
        if not probe.is_plain():
            raise NoSeriesError("the solution would need infinitely many powers of a logarithm or symbolic exponents")
        step = rational_gcd([1, probe.step, probe.lower, start.step, start.lower])
        super().__init__((), QQ.zero(), step, constants=[value])
        self.atoms |= probe.atoms | start.atoms
        self._approximation: tuple[Terms, Any] = ({Monomial(QQ.zero()): value} if value else {}, step)

    def _parts(self, count: int, precision: Any) -> Expansion:
        for _ in range(MOST_NEWTON_STEPS):
            terms, reached = self._approximation
            if reached >= precision:
                return parts_of_terms(terms, self.lower, self.step, count)
            reader, goal = self.curve.reader(Finite(terms)), min(2 * reached, precision)
            error = branches.divide(reader.read(self.curve.expression), reader.read(self.curve.steepness))
            correction = (yield error, goal).terms(error.lower, goal)
            if any(m.shape != (0, 0) or m.exponent <= 0 or m.exponent / self.step not in ZZ for m in correction):
                break
            terms = dict(terms)
            for m, change in correction.items():
                add_term(terms, m, -change)
            # Only a correction that vanishes proves the terms: F need not be analytic in y.
            self._approximation = terms, reached if correction else goal
        raise UndecidedError(
            "Newton's iteration does not converge to a series; the equation is not analytic at the point"
        )

    def slope(self) -> Node:
        reader = self.curve.reader(self)
        across = multiply(
            reader.read(partial_derivative(self.curve.expression, self.curve.point.variable)),
            derivative(self.curve.point.variable_node()),
        )
        return scale(branches.divide(across, reader.read(self.curve.steepness)), QQ(-1))

    def is_solved_by(self, other: Node) -> bool:
        return is_zero(self.curve.reader(other).read(self.curve.expression))

    def residual(self) -> Node:
        return self.curve.reader(self).read(self.curve.expression)

    def find_operator(self) -> Operator | None:
        whole = self.curve.polynomial_in_y(self.step)
        if whole is None:
            guess = guess_for(self)
            return guess if guess is not None and self.is_solved_by(solution(guess, self)) else None
        minimal = next(p for p in factors_in_y(whole) if not evaluate(_at_zero(p), self.value))
        check_limit("max_order", minimal.degree(), "the degree of the algebraic function")
        across = constant_polynomials()([function_derivative(c) * VARIABLE * self.step for c in minimal.list()])
        common, inverse_steepness, _ = minimal.derivative().xgcd(minimal)
        slope, y = -across * inverse_steepness * ~common[0] % minimal, constant_polynomials().gen()
        derivatives: dict[Any, Any] = {
            i: (i * y ** (i - 1) * slope % minimal).dict() if i else {} for i in range(minimal.degree())
        }
        return annihilator((y % minimal).dict(), derivatives, self.step)


def _at_zero(p: Polynomial) -> Polynomial:
    return polynomial(function_at(c, 0, 0) for c in p.list())


def implicit_node(curve: Curve, value: Scalar) -> Node:
    where = f"({curve.point.describe()}, {to_expression(value)})"
    reader = curve.reader(constant(value))
    try:
        level, steepness = (branches.approach(reader.read(e)).limit() for e in (curve.expression, curve.steepness))
    except NoSeriesError as error:
        raise NoSeriesError(f"the equation is singular at {where}: {error}") from None
    if level is None or level:
        raise ValueError(f"the point {where} is not on the curve {curve.expression} = 0")
    if not steepness:
        raise NoSeriesError(
            f"{where} is a singular point: the derivative by {curve.y} is zero there; try implicit_branches"
        )
    x = curve.point.variable
    slope = partial_derivative(curve.expression, x)
    if (
        not slope.has(x)
        and not slope.has(curve.y)
        and not slope.is_trivial_zero()
        and curve.polynomial_in_y(QQ.one()) is None
    ):
        # x is a function of y, so the solution is its inverse, for which there is Lagrange's formula.
        function = curve.evaluator([(curve.y, add(constant(value), VARIABLE_NODE))]).read(
            -curve.expression.subs({x: curve.point.at}) / slope
        )
        if function.is_plain() and function.step.denominator() == 1:
            return add(constant(value), compose(inverse(function), monomial(QQ(curve.point.side), QQ.one())))
    return Root(curve, value) if not is_zero(reader.read(curve.expression)) else constant(value)
