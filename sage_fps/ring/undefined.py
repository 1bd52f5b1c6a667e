"""Series that are used before they are defined."""

from __future__ import annotations

import operator
from collections.abc import Callable
from itertools import count
from typing import Any

import sage.all as sage
from sage.all import QQ, SR, Rings
from sage.structure.element import CommutativeRingElement
from sage.structure.parent import Parent
from sage.structure.unique_representation import UniqueRepresentation
from sage.symbolic.function import Function

from ..domains.constants.symbolic import REAL_FLOATS
from ..reading.arguments import as_expression, as_natural
from ..reading.fixed_points import Definitions, Step
from .series_base import Options, SeriesBase
from .smallest_base import base_for

_numbers = count()


class _Unknown:
    def __init__(self, valuation: Any) -> None:
        self.valuation = valuation
        self.side: Any = None  # the expression that defines it
        self.meanings: Meanings = {}
        self.series: SeriesBase | None = None
        self.user: Any = None  # what ``undefined`` returned


# By name, in the order of their making: each symbol with the series, the unknown or the step that it stands for.
Meanings = dict[str, tuple[Any, Any]]


def _new_symbol(meaning: Callable[[Any], Any]) -> tuple[Any, Meanings]:
    symbol = SR.symbol(f"_series{next(_numbers)}")
    return symbol, {str(symbol): (symbol, meaning(symbol))}


class Pending(CommutativeRingElement):
    """An expression in series of which some are not yet defined. Once all are, it turns into a series."""

    def __init__(self, parent: PendingRing, expression: Any, meanings: Meanings) -> None:
        CommutativeRingElement.__init__(self, parent)
        self._expression, self._meanings = expression, meanings

    def _with(self, expression: Any, *others: Meanings) -> Pending:
        meanings = dict(self._meanings)
        for more in others:
            meanings.update(more)
        return Pending(self.parent(), SR(expression), meanings)

    def _binary(self, other: Pending, operation: Any) -> Pending:
        return self._with(operation(self._expression, other._expression), other._meanings)

    def _add_(self, other: Pending) -> Pending:
        return self._binary(other, operator.add)

    def _sub_(self, other: Pending) -> Pending:
        return self._binary(other, operator.sub)

    def _mul_(self, other: Pending) -> Pending:
        return self._binary(other, operator.mul)

    def _div_(self, other: Pending) -> Pending:
        return self._binary(other, operator.truediv)

    def _neg_(self) -> Pending:
        return self._with(-self._expression)

    def __invert__(self) -> Pending:
        return self._with(1 / self._expression)

    def __pow__(self, exponent: Any, modulus: Any = None) -> Pending:
        return self._binary(self.parent()(exponent), operator.pow)

    def _step(self, kind: str, *others: Pending) -> Pending:
        operands = [part._expression for part in (self, *others)]
        symbol, meaning = _new_symbol(lambda symbol: Step(symbol, kind, operands))
        return self._with(symbol, *(other._meanings for other in others), meaning)

    def __call__(self, argument: Any) -> Pending:
        if self.parent().ring._point.describe() != "0":
            raise ValueError("a series that is not yet defined can be composed only at 0")
        return self._step("at", self.parent()(argument))

    def integral(self, *, constant: Any = 0) -> Pending:
        return self._step("integral") + self.parent()(constant)

    def derivative(self, order: Any = 1) -> Pending:
        order = as_natural(order, "the order")
        return self._step("derivative").derivative(order - 1) if order else self

    integrate, diff = integral, derivative

    def shift(self, exponent: Any) -> Pending:
        return self * self.parent()(self.parent().ring.one().shift(exponent))

    def sqrt(self) -> Pending:
        return self ** QQ((1, 2))

    def apply(self, function: Callable[[Any], Any]) -> Pending:
        return self._with(as_expression(function(self._expression)))

    def define(self, value: Any) -> None:
        unknown = self._meanings.get(str(self._expression), (None, None))[1]
        if not isinstance(unknown, _Unknown) or unknown.side is not None or unknown.user is not self:
            raise ValueError("only a series from undefined() can be defined, and only once")
        side = self.parent()(value)
        unknown.side, unknown.meanings = side._expression, side._meanings
        try:
            self._settle()
        except BaseException:
            unknown.side = None
            raise

    def _reachable(self) -> Meanings:
        found: Meanings = {}
        pending = [self._meanings]
        while pending:
            new = {name: pair for name, pair in pending.pop().items() if name not in found}
            found.update(new)
            pending += [m.meanings for _, m in new.values() if isinstance(m, _Unknown) and m.series is None]
        return dict(sorted(found.items(), key=lambda item: int(item[0].removeprefix("_series"))))

    def _settle(self) -> bool:
        """Turn into a series, together with the unknowns that this depends on, if all of those are defined."""
        pairs = [
            (symbol, getattr(m, "series", None) if _is_solved(m) else m) for symbol, m in self._reachable().values()
        ]
        unknowns = [(symbol, m) for symbol, m in pairs if isinstance(m, _Unknown)]
        if any(unknown.side is None for _, unknown in unknowns):
            return False
        ring, known = self.parent().ring, [(symbol, m) for symbol, m in pairs if isinstance(m, SeriesBase)]
        options = Options.new().drafted(*(series._options for _, series in known))
        for _, series in known:
            ring = ring._pushout_(series.parent())
        steps, nodes = [m for _, m in pairs if isinstance(m, Step)], [(s, series._node) for s, series in known]
        with options.in_force():
            symbols, sides, valuations = ([f(*pair) for pair in unknowns] for f in _PARTS)
            definitions = Definitions(ring._point, symbols, sides, valuations, steps, nodes)
            solutions = definitions.solutions()
            users = [(unknown.user, node) for (_, unknown), node in zip(unknowns, solutions)]
            if not any(user is self for user, _ in users):
                users.append((self, definitions.reader(solutions).read(self._expression)))
            rings = [ring.change_ring(base_for(node, ring.base_ring())) for _, node in users]
        for (user, node), own in zip(users, rings):
            vars(user).clear()
            user.__class__ = own.element_class
            SeriesBase.__init__(user, own, node, options)
        for _, unknown in unknowns:
            unknown.series = unknown.user
        return True

    def _settled(self) -> Any:
        if not any(isinstance(meaning, _Unknown) for _, meaning in self._meanings.values()):
            self = self._with(self._expression)  # Sage keeps elements such as zero, which must stay as they are
        if not self._settle():
            raise ValueError("the series is not yet defined; call define on each series from undefined() first")
        return self

    def __getattr__(self, name: str) -> Any:
        if isinstance(function := getattr(sage, name, None), Function) or name in ("log", "gamma", "psi"):
            return lambda *arguments: self.apply(lambda u: function(u, *arguments))  # type: ignore[misc]
        if name.startswith("_") or not hasattr(self.parent().ring.element_class, name):
            raise AttributeError(name)
        return getattr(self._settled(), name)

    def __getitem__(self, index: Any) -> Any:
        return self._settled()[index]

    def __eq__(self, other: object) -> bool:
        return bool(self._settled() == other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __bool__(self) -> bool:
        return bool(self._settled())

    def __reduce__(self) -> Any:
        return self._settled().__reduce__()

    def _repr_(self) -> str:
        is_open = any(isinstance(m, _Unknown) and m.side is None for _, m in self._reachable().values())
        return "Series that is not yet defined" if is_open else repr(self._settled())


_PARTS = (lambda symbol, _: symbol, lambda _, unknown: unknown.side, lambda _, unknown: unknown.valuation)


def _is_solved(meaning: Any) -> bool:
    return isinstance(meaning, _Unknown) and meaning.series is not None


class PendingRing(UniqueRepresentation, Parent):
    """All that mixes with the series of a ring coerces into this one."""

    def __init__(self, ring: Any) -> None:
        self.ring = ring
        Parent.__init__(self, category=Rings().Commutative())

    def _repr_(self) -> str:
        return f"Expressions in series that are not yet defined, for the {self.ring}"

    def _coerce_map_from_(self, source: Any) -> bool:
        if isinstance(source, PendingRing):
            return bool(source.ring._place == self.ring._place)
        return source is int or (isinstance(source, Parent) and self.ring._pushout_(source) is not None)

    def _element_constructor_(self, value: Any) -> Pending:
        if isinstance(value, Pending):
            return Pending(self, value._expression, value._meanings)
        if isinstance(value, (int, sage.Integer, sage.Rational)):
            return Pending(self, SR(value), {})
        if isinstance(value, (sage.Expression, *REAL_FLOATS)):
            return Pending(self, as_expression(value), {})
        series = self.ring._pushout_(sage.parent(value))(value)
        return Pending(self, *_new_symbol(lambda _: series))

    def undefined(self, valuation: Any) -> Pending:
        if valuation not in QQ:
            raise ValueError(f"the valuation must be a rational number, not {valuation!r}")
        unknown = _Unknown(QQ(valuation))
        unknown.user = Pending(self, *_new_symbol(lambda _: unknown))
        return unknown.user
