"""The element class: arithmetic, comparison, calculus and composition."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sage.all as sage
from sage.all import QQ, SR, ZZ
from sage.structure.element import get_coercion_model
from sage.structure.richcmp import op_EQ, op_NE

from ..constants.field import is_integer
from ..constants.symbolic import to_constant
from ..constants.vanishing import simplified
from ..errors import NoSeriesError
from ..functions.rows import U
from ..functions.table import BUILT_IN
from ..limits import enforced
from ..local import arithmetic
from ..local.analytic import Hadamard, Section
from ..local.node import Node
from ..operators.operator import Monomial
from ..strategy import build, terms
from ..strategy.composition import compose
from ..strategy.inverse import inverse
from ..strategy.reader import Reader, Unexpandable
from ..strategy.routes import are_equal, vanishes
from .bases import in_base, joined_base
from .formula_methods import FormulaMethods
from .inputs import as_expression, as_variable
from .series_base import within_limits
from .term_methods import TermMethods, as_exponent, as_rational

HASHED_TERMS = 4


class FormalPowerSeries(TermMethods, FormulaMethods):
    """
    An exact series: a finite sum of parts `t^\\alpha \\log(t)^j` times a power series in a root of `t`.

    Make one with :func:`~sage_fps.fps` or a :class:`~sage_fps.FormalPowerSeriesRing`. Nothing is
    truncated, and ``==`` is a proof: what cannot be decided raises :class:`~sage_fps.UndecidedError`.
    Sage's functions of one argument, such as ``exp`` and ``sin``, take a series.

    EXAMPLES::

        sage: from sage_fps import fps
        sage: s, c = fps(sin(x)), fps(cos(x))
        sage: s^2 + c^2 == 1, 2*s*c == fps(sin(2*x)), exp(s)[4]
        (True, True, -1/8)
    """

    def _binary(self, other: Any, operation: Callable[[Node, Node], Node]) -> Any:
        with enforced(self._options.limits.joined(other._options.limits)):
            return self._like(operation(self._node, other._node), other)

    def _add_(self, other: Any) -> Any:
        return self._binary(other, arithmetic.add)

    def _sub_(self, other: Any) -> Any:
        return self._binary(other, arithmetic.subtract)

    def _mul_(self, other: Any) -> Any:
        return self._binary(other, arithmetic.multiply)

    def _div_(self, other: Any) -> Any:
        return self._binary(other, build.divide)

    def _neg_(self) -> Any:
        return self._like(arithmetic.scale(self._node, QQ(-1)))

    @within_limits
    def __invert__(self) -> Any:
        return self._like(build.power(self._node, QQ(-1)))

    @within_limits
    def __pow__(self, exponent: Any, modulus: Any = None) -> Any:
        """
        Return the principal power, for any constant or series as the exponent.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(1 + x)^(-1/2) == fps(1/sqrt(1 + x)), (fps(1 + x)^x)[3]
            (True, -1/2)
        """
        if isinstance(exponent, FormalPowerSeries) or as_expression(exponent).has(self._point.variable):
            return (self.log() * exponent).exp()
        power = as_exponent(exponent)
        node = build.power(self._node, power)
        return self._like(node) if is_integer(power) else self._extended(node)

    def __abs__(self) -> Any:
        return self.apply(sage.abs_symbolic)

    def __rpow__(self, base: Any) -> Any:
        return (self * sage.log(as_expression(base))).exp()

    @within_limits
    def __bool__(self) -> bool:
        return not vanishes(self._node)

    def _richcmp_(self, other: Any, op: int) -> Any:
        if op not in (op_EQ, op_NE):
            raise TypeError("series are not ordered")
        with enforced(self._options.limits.joined(other._options.limits)):
            return are_equal(self._node, other._node) == (op == op_EQ)

    @within_limits
    def __hash__(self) -> int:
        values = [simplified(terms.coefficient(self._node, Monomial(QQ(n)))) for n in range(HASHED_TERMS)]
        if not any(values[1:]) and self.base_ring() is not SR:
            return hash(in_base(values[0], self.base_ring()))
        return hash(tuple(values)) if any(values[1:]) else hash(values[0])

    def __reduce__(self) -> Any:
        from .storage import restored, stored

        return restored, (stored(self),)

    @within_limits
    def is_unit(self) -> bool:
        """
        Return whether the series has an inverse; one with a logarithm has none.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(sin(x)).is_unit(), fps(log(x)).is_unit()
            (True, False)
        """
        try:
            build.leading(self._node)
        except (NoSeriesError, ZeroDivisionError):
            return False
        return True

    def is_nilpotent(self) -> bool:
        """
        Return whether the series is zero.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(x).is_nilpotent()
            False
        """
        return not self

    def _check_variable(self, variable: Any) -> None:
        if variable is not None and variable is not self.parent().gen() and str(variable) != str(self._point.variable):
            raise ValueError(f"the series is in {self._point.variable}, not in {variable}")

    @within_limits
    def derivative(self, *arguments: Any) -> Any:
        """
        Return the derivative by the variable; the arguments are those of Sage's ``diff``.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(sin(x)).derivative(2) == fps(-sin(x)), diff(fps(arctan(x), at=oo), x)[2]
            (True, 1)
        """
        from sage.misc.derivative import derivative_parse

        node, slope = self._node, arithmetic.derivative(self._point.variable_node())
        for variable in derivative_parse(arguments):
            self._check_variable(variable)
            node = build.divide(arithmetic.derivative(node), slope)
        return self._like(node)

    diff = differentiate = derivative

    @within_limits
    def integral(self, variable: Any = None, *, constant: Any = 0) -> Any:
        """
        Return the antiderivative whose constant term is ``constant``.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(1/x + 1).integral()
            x + log(x)
        """
        self._check_variable(variable)
        integrand = arithmetic.multiply(self._node, arithmetic.derivative(self._point.variable_node()))
        return self._extended(arithmetic.integral(integrand, to_constant(as_expression(constant))))

    integrate = integral

    @within_limits
    def shift(self, exponent: Any) -> Any:
        """
        Return the series times `t^e`; ``<<`` and ``>>`` do the same.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(exp(x)).shift(-2)[-2:1]
            [1, 1, 1/2]
        """
        power = Monomial.of(as_exponent(exponent))
        return self._extended(arithmetic.multiply(arithmetic.Finite({power: QQ(self._point.sign(power))}), self._node))

    def __lshift__(self, exponent: Any) -> Any:
        return self.shift(exponent)

    def __rshift__(self, exponent: Any) -> Any:
        return self.shift(-exponent)

    @within_limits
    def hadamard_product(self, other: Any) -> Any:
        """
        Return the series whose coefficients are the products of those of the two.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(exp(x)).hadamard_product(fps(exp(x)))
            sum(x^k/factorial(k)^2, k, 0, +Infinity)
        """
        first, second = get_coercion_model().canonical_coercion(self, other)
        if not (first._node.is_plain() and second._node.is_plain()):
            raise ValueError("a Hadamard product is not defined for series with logarithms or symbolic exponents")
        node: Node = Hadamard(first._node, second._node)
        if self._point.side < 0:  # the odd coefficients that the user sees are the negatives of ours
            node = arithmetic.subtract(node, arithmetic.scale(Section(node, QQ(2), QQ.one()), QQ(2)))
        return first._like(node, second)

    @within_limits
    def section(self, modulus: Any, residue: Any = 0) -> Any:
        """
        Return the terms whose exponents are congruent to ``residue``.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(exp(x)).section(3, 1)
            sum(x^(3*k + 1)/factorial(3*k + 1), k, 0, +Infinity)
        """
        modulus = as_rational(modulus, "the modulus")
        if modulus <= 0:
            raise ValueError(f"the modulus must be positive, not {modulus}")
        if any(self._node.twists()):
            raise ValueError("a section is not defined for a series with symbolic exponents")
        return self._like(Section(self._node, modulus, as_rational(residue, "the residue")))

    def even_part(self) -> Any:
        """
        Return the terms with even exponents.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(exp(x)).even_part() == fps(cosh(x))
            True
        """
        return self.section(2, 0)

    def odd_part(self) -> Any:
        """
        Return the terms with odd exponents.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(exp(x)).odd_part() == fps(sinh(x))
            True
        """
        return self.section(2, 1)

    @within_limits
    def __call__(self, argument: Any = None, **substitutions: Any) -> Any:
        """
        Return the composition with a series or an expression that tends to the point of this series.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: f = fps(exp(x))
            sage: f(2*x^(3/2))[3], f(fps(sin(x)))[4], f(0)
            (2, -1/8, 1)
        """
        if argument is None:
            return self.subs(**substitutions)
        if not isinstance(argument, FormalPowerSeries):
            from .constructors import fps

            is_own = as_expression(argument).has(self._point.variable)
            at = self._point.at if not is_own or self._point.at is not None else self._point.side * sage.oo
            argument = fps(
                argument,
                self._point.variable if is_own else None,
                at=at if is_own else 0,
                dir="+-"[self._point.side < 0],
            )
            if (value := arithmetic.constant_value(argument._node)) is not None:
                return self._value_at(value)
        point, inner = self._point, argument._node
        local = (
            build.power(inner, QQ(-1))
            if point.at is None
            else arithmetic.subtract(inner, arithmetic.constant(to_constant(point.at)))
        )
        parts = build.approach(arithmetic.scale(local, QQ(point.side)))
        if parts.head:
            raise ValueError(f"can only compose with a series that tends to {point.describe()}")
        node = (
            arithmetic.constant(to_constant(self._value_at(to_constant(point.at))))
            if parts.small is None
            else compose(self._node, parts.small)
        )
        ring = argument.parent().change_ring(joined_base(self.base_ring(), argument.base_ring()))
        return self._extended(node, argument, ring=ring)

    compose = __call__

    def _value_at(self, value: Any) -> Any:
        if self._point.at is None or value != to_constant(self._point.at):
            raise ValueError(
                f"a formal series has no value away from its point {self._point.describe()}; use function()"
            )
        head = self._node.terms(self._node.lower, (self._node.step or 1) / QQ(2))
        if any(m.exponent < 0 or (not m.exponent and m.shape != (0, 0)) for m in head):
            raise ValueError(f"the series has no finite value at {self._point.describe()}")
        return self[0]

    @within_limits
    def revert(self) -> Any:
        """
        Return the compositional inverse of a series at 0 that tends to 0.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(sin(x)).revert() == fps(arcsin(x))
            True
        """
        if self._point.at is None or not self._point.at.is_trivial_zero():
            raise ValueError("only a series at 0 can be reverted; use inverse_series")
        parts = build.approach(self._node)
        if parts.head or parts.small is None:
            raise ValueError("only a series that tends to 0, and is not zero, can be reverted")
        side = QQ(self._point.side)
        return self._extended(arithmetic.scale(inverse(arithmetic.scale(self._node, side)), side))

    compositional_inverse = reverse = revert

    @within_limits
    def apply(self, function: Callable[[Any], Any]) -> Any:
        """
        Return a function of the series, for any function of a symbolic argument that ``fps`` can expand.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(2*sin(x)).apply(lambda u: bessel_J(0, u))[0:5]
            [1, 0, -1, 0, 7/12]
        """
        expression = as_expression(function(U))
        try:
            node = Reader([(U, self._node), (self._point.variable, self._point.variable_node())]).read(expression)
        except Unexpandable as error:
            raise NoSeriesError(
                f"{expression.subs({U: SR.symbol('f')})} has no series for this f: {error.obstacle}"
            ) from None
        return self._extended(node)

    def sqrt(self) -> Any:
        """
        Return the principal square root.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: sqrt(fps(cos(x)))[0:5]
            [1, 0, -1/4, 0, -1/96]
        """
        return self.nth_root(2)

    def nth_root(self, n: Any) -> Any:
        """
        Return the principal ``n``-th root.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(8*x + x^2).nth_root(3)[1/3]
            2
        """
        return self ** (1 / ZZ(n))

    @within_limits
    def subs(self, substitutions: Any = None, **keywords: Any) -> Any:
        """
        Return the series with values for its parameters, or composed with a value for its variable.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: a = var('a')
            sage: fps((1 + x)^a, x).subs(a=3)
            x^3 + 3*x^2 + 3*x + 1
        """
        from .substitution import substituted

        if isinstance(substitutions, sage.Expression) and substitutions.is_relational():
            substitutions = {substitutions.lhs(): substitutions.rhs()}
        values = {str(as_variable(name)): value for name, value in [*(substitutions or {}).items(), *keywords.items()]}
        argument = values.pop(str(self._point.variable), None)
        result = (
            substituted(self, {SR.symbol(name): as_expression(value) for name, value in values.items()})
            if values
            else self
        )
        return result if argument is None else result(argument)

    substitute = subs

    def change_ring(self, base: Any) -> Any:
        """
        Return the same series over another field, which must hold its coefficients.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(exp(x)).change_ring(QQbar)[2].parent()
            Algebraic Field
        """
        return self.parent().change_ring(base)(self)

    def with_limits(self, **limits: Any) -> Any:
        """
        Return the same series with other limits, named as for :func:`~sage_fps.fps`.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: f = fps(exp(x)).with_limits(max_terms=100)
            sage: f[0:1000]
            Traceback (most recent call last):
            ...
            LimitExceededError: the number of terms would be 1000, above the limit of 100; raise max_terms to go on
        """
        return type(self)(
            self.parent(), self._node, self._options._replace(limits=self._options.limits.replaced(**limits))
        )


def _function_method(name: str) -> Callable[..., Any]:
    function = getattr(sage, name)

    def method(self: FormalPowerSeries, *arguments: Any) -> Any:
        return self.apply(lambda u: function(u, *arguments))

    method.__name__ = name
    method.__doc__ = f"Return ``{name}`` of the series; see :meth:`apply`."
    return method


# Sage's functions look for a method of their own name on their argument.
for _name in (
    "exp",
    "log",
    "sin",
    "cos",
    "sinh",
    "cosh",
    "gamma",
    "psi",
    "zeta",
    *(n for n, count in BUILT_IN if count == 1),
):
    setattr(FormalPowerSeries, _name, _function_method(_name))
