"""
Lazy series in one small quantity, with real exponents that rise without bound.

A coefficient may be zero, so that each step is finite work; whoever needs a true leading term tests for it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import count
from typing import Any

from sage.all import QQ
from sage.rings.rational import Rational

from ...domains.constants.field import Scalar, narrow
from ...domains.constants.signs import sign
from ...limits import check_limit

Term = tuple[Scalar, Any]  # an exponent and its coefficient
Pairs = list[tuple[Term, Term]]
ZERO = QQ.zero()
MOST_SKIPPED = 6


def compare(first: Scalar, second: Scalar) -> int:
    if type(first) is Rational and type(second) is Rational:
        return 0 if first == second else -1 if first < second else 1
    return sign(narrow(first - second))


def tidy(value: Scalar) -> Scalar:
    return value if type(value) is Rational else narrow(value)


class Stream:
    """The items of an iterator, kept. If the iterator fails, it fails in the same way each time."""

    def __init__(self, source: Iterable[Any]) -> None:
        self._source: Iterator[Any] | None = iter(source)
        self._items: list[Any] = []
        self._failure: BaseException | None = None

    def at(self, place: int) -> Any:
        """``None`` past the end."""
        while place >= len(self._items):
            if self._failure is not None:
                raise self._failure
            if self._source is None:
                return None
            try:
                check_limit("max_terms", len(self._items), "the number of terms")
                self._items.append(next(self._source))
            except StopIteration:
                self._source = None
            except BaseException as failure:
                self._failure = failure
                raise
        return self._items[place]

    def __iter__(self) -> Iterator[Any]:
        place = 0
        while (item := self.at(place)) is not None:
            yield item
            place += 1


def _least(exponents: list[Scalar]) -> list[int]:
    """The places of the least one."""
    places = [0]
    for place in range(1, len(exponents)):
        order = compare(exponents[place], exponents[places[0]])
        places = [place] if order < 0 else [*places, place] if not order else places
    return places


def above(stream: Stream) -> Stream:
    """The terms with positive exponents. Its first zeros are skipped, since each would breed more in every power."""

    def terms() -> Iterator[Term]:
        skipped = 0
        for term in _from(stream, ZERO, 1):
            skipped = MOST_SKIPPED if term[1].terms else skipped
            if (skipped := skipped + 1) > MOST_SKIPPED:
                yield term

    return Stream(terms())


def _from(stream: Stream, bound: Scalar, least_order: int) -> Iterator[Term]:
    has_begun = False
    for term in stream:
        has_begun = has_begun or compare(term[0], bound) >= least_order
        if has_begun:
            yield term


def scaled(stream: Stream, factor: Any) -> Stream:
    return Stream((exponent, coefficient * factor) for exponent, coefficient in stream)


def total(streams: list[Stream]) -> Stream:
    return streams[0] if len(streams) == 1 else Stream(_merged(streams, iter(())))


def endless_total(summands: Iterator[tuple[Scalar, Callable[[], Stream]]]) -> Stream:
    """Each summand comes with an exponent below which it vanishes; these rise without bound."""
    return Stream(_merged([], summands))


def _merged(streams: list[Stream], later: Iterator[tuple[Scalar, Callable[[], Stream]]]) -> Iterator[Term]:
    rows = [(stream, 0) for stream in streams]
    waiting = next(later, None)
    while True:
        rows = [(stream, place) for stream, place in rows if stream.at(place) is not None]
        heads = [stream.at(place) for stream, place in rows]
        least = _least([exponent for exponent, _ in heads]) if heads else []
        if waiting is not None and (not heads or compare(waiting[0], heads[least[0]][0]) <= 0):
            rows.append((Stream(_from(waiting[1](), waiting[0], 0)), 0))
            waiting = next(later, None)
            continue
        if not heads:
            return
        exponent, coefficient = heads[least[0]]
        yield exponent, sum((heads[i][1] for i in least[1:]), coefficient)
        for i in least:
            rows[i] = rows[i][0], rows[i][1] + 1


def _convolution(first: Stream, second: Callable[[int], Term | None]) -> Iterator[tuple[Scalar, Pairs]]:
    """Each exponent of the product, with the pairs of terms that give it."""
    rows = [(0, 0)]
    while rows := [(i, j) for i, j in rows if first.at(i) is not None and second(j) is not None]:
        pairs: list[Any] = [(first.at(i), second(j)) for i, j in rows]
        exponents = [tidy(a[0] + b[0]) for a, b in pairs]
        least = _least(exponents)
        yield exponents[least[0]], [pairs[place] for place in least]
        for place in least:
            i, j = rows[place]
            rows[place] = i, j + 1
            if not j:
                rows.append((i + 1, 0))


def _added(values: list[Any]) -> Any:
    return sum(values[1:], values[0])


def product(first: Stream, second: Stream) -> Stream:
    return Stream((e, _added([a[1] * b[1] for a, b in pairs])) for e, pairs in _convolution(first, second.at))


def _solved(start: Any, small: Stream, weight: Callable[[Scalar, Scalar], Scalar]) -> Stream:
    """The series y with e*y[e] = sum of weight(d, e - d) * small[d] * y[e - d]."""
    found = [(ZERO, start)]

    def terms() -> Iterator[Term]:
        yield found[0]
        for exponent, pairs in _convolution(small, found.__getitem__):
            found.append((exponent, _added([a[1] * (weight(a[0], b[0]) / exponent) * b[1] for a, b in pairs])))
            yield found[-1]

    return Stream(terms())


def exponential(start: Any, small: Stream) -> Stream:
    """start * exp(small). Here and below, ``small`` has only positive exponents."""
    return _solved(start, small, lambda own, _: own)


def unit_power(start: Any, small: Stream, exponent: Scalar) -> Stream:
    """start * (1 + small)^exponent."""
    return _solved(start, small, lambda own, other: exponent * own - other)


def logarithm(one: Any, small: Stream) -> Stream:
    """log(1 + small)."""
    slope = product(Stream((e, c * e) for e, c in small), unit_power(one, small, QQ(-1)))
    return Stream((e, c * (1 / e)) for e, c in slope)


def power_sum(coefficient: Callable[[int], Any], one: Any, small: Stream) -> Stream:
    """The sum of coefficient(k) * small^k."""

    def summands() -> Iterator[tuple[Scalar, Callable[[], Stream]]]:
        yield ZERO, lambda: Stream([(ZERO, one * coefficient(0))])
        power = small
        for k in count(1) if small.at(0) is not None else ():
            yield tidy(k * small.at(0)[0]), lambda k=k, power=power: scaled(power, coefficient(k))  # type: ignore[misc]
            power = product(small, power)

    return endless_total(summands())
