"""What Sage asks of every ring element, where its general answer would be wrong or no help for a series."""

from __future__ import annotations

from typing import Any

from sage.all import ZZ, Factorization, oo

from ...errors import UndecidedError
from ...holonomic.proof import leading_terms
from ...series.arithmetic import Finite, subtract
from ...solvers.routes import vanishes
from ..series_base import SeriesBase, within_limits


class InheritedMethods(SeriesBase):
    def variable(self) -> str:
        """
        Return the name of the variable.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(exp(x)).variable()
            'x'
        """
        return str(self.parent().variable_name())

    def is_gen(self) -> bool:
        """
        Return whether the series is the variable.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(sin(arcsin(x))).is_gen(), fps(sin(x)).is_gen()
            (True, False)
        """
        return bool(self == self.parent().gen())

    def is_nonzero(self) -> bool:
        """
        Return whether the series is not zero.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(sin(x)^2 + cos(x)^2 - 1).is_nonzero()
            False
        """
        return bool(self)

    def is_trivial_zero(self) -> bool:
        """
        Return whether the series is zero as it is written, with no proof.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(0).is_trivial_zero(), fps(sin(x)^2 + cos(x)^2 - 1).is_trivial_zero()
            (True, False)
        """
        return isinstance(self._node, Finite) and not self._node.monomials

    @within_limits
    def _is_one_term(self) -> bool:
        first = leading_terms(self._node)
        return len(first) == 1 and not next(iter(first)).log and vanishes(subtract(self._node, Finite(first)))

    def is_monomial(self) -> bool:
        """
        Return whether the series is a power of the local variable.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(x^2).is_monomial(), fps(2*x).is_monomial()
            (True, False)
        """
        return self._is_one_term() and bool(self.coefficient(self.valuation()) == 1)

    def _modulus_degree(self, modulus: Any) -> Any:
        if hasattr(modulus, "is_principal") and len(modulus.gens()) == 1:
            (modulus,) = modulus.gens()
        power = self.parent().one() * modulus
        if not power._is_one_term() or not power.valuation() > 0:
            raise ValueError(f"a series is only reduced modulo a positive power of its local variable, not {modulus}")
        return power.valuation()

    def mod(self, modulus: Any) -> Any:
        """
        Return the terms below a power of the local variable; ``%`` does the same.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(exp(x)).mod(x^3) == 1 + x + x^2/2
            True
        """
        return self.truncate(self._modulus_degree(modulus))

    def __mod__(self, modulus: Any) -> Any:
        return self.mod(modulus)

    def inverse_mod(self, modulus: Any) -> Any:
        """
        Return the terms of the inverse below a power of the local variable.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(1 - x).inverse_mod(x^3) == 1 + x + x^2
            True
        """
        if self.valuation() != 0:
            raise ZeroDivisionError("only a series that starts with a constant has an inverse modulo a power")
        return (~self).mod(modulus)

    def divides(self, other: Any) -> bool:
        """
        Return whether ``other`` is a multiple of the series; every series without a logarithm but 0 is a unit.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(sin(x)).divides(1), fps(log(x)).divides(x)
            (True, False)
        """
        other = self.parent().one() * other
        if not other or self.is_unit() or self == other:
            return True
        if not self or other.is_unit():
            return False
        raise UndecidedError("cannot decide whether one series with logarithms or symbolic exponents divides another")

    def _require_unit(self, question: str) -> None:
        if not self.is_unit():
            raise UndecidedError(f"cannot decide {question} for a series with logarithms or symbolic exponents")

    def is_square(self) -> bool:
        """
        Return whether the square root has its coefficients in the same field. Its exponents may be fractions.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(4*cos(x)).is_square(), fps(2*cos(x)).is_square()
            (True, False)
        """
        if not self:
            return True
        self._require_unit("whether it is a square")
        exponent = self.valuation()
        leading = self.coefficient(exponent) * (self._point.side**exponent if exponent in ZZ else 1)
        return not leading.parent().is_exact() or bool(leading.is_square())

    def is_prime(self) -> bool:
        """
        Return ``False`` for zero and for a unit.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(x).is_prime()
            False
        """
        if self:
            self._require_unit("whether it is prime")
        return False

    def factor(self) -> Any:
        """
        Return the series as a unit of valuation 0 times a power of the local variable.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: parts = fps(sin(x)^2).factor()
            sage: list(parts), parts.unit() == fps(sin(x)^2/x^2)
            ([(x, 2)], True)
        """
        if not self.is_unit() or self.valuation() not in ZZ:
            raise ValueError("only a series that starts with an integer power, and has no logarithm, is factored")
        exponent = ZZ(self.valuation())
        powers = [(self.parent().one().shift(1), exponent)] if exponent else []
        return Factorization(powers, unit=self.shift(-exponent), sort=False, simplify=False)

    def additive_order(self) -> Any:
        """
        Return 1 for zero and ``+Infinity`` for every other series; for the least exponent see ``valuation``.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(x).additive_order()
            +Infinity
        """
        return oo if self else ZZ.one()

    def multiplicative_order(self) -> Any:
        """
        Return the order of a constant root of unity, and else ``+Infinity``.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(-1).multiplicative_order(), fps(exp(x)).multiplicative_order()
            (2, +Infinity)
        """
        if not self.is_unit():
            raise ArithmeticError("a series that is no unit has no multiplicative order")
        return self[0].multiplicative_order() if self == self[0] else oo

    def base_extend(self, base: Any) -> Any:
        """
        Return the same series over a larger field.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(exp(x)).base_extend(QQbar).base_ring()
            Algebraic Field
        """
        return self.change_ring(base)

    def numerical_approx(self, prec: Any = None, digits: Any = None, algorithm: Any = None) -> Any:
        """
        Return the value of a constant series as a float.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(pi).n(digits=5)
            3.1416
            sage: fps(exp(x)).n()
            Traceback (most recent call last):
            ...
            TypeError: a series is not a number: f(0.5) gives its sum at a point, and f[5].n() a coefficient
        """
        if self != self[0]:
            raise TypeError("a series is not a number: f(0.5) gives its sum at a point, and f[5].n() a coefficient")
        return self[0].numerical_approx(prec=prec, digits=digits)
