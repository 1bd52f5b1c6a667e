"""Series that are defined through themselves, such as C = 1 + t*C^2, also with integrals and compositions."""

from __future__ import annotations

from typing import Any, NamedTuple

from sage.all import QQ, ZZ, oo

from ..calculus import branches
from ..calculus.composition import compose
from ..calculus.functional.systems import Equations
from ..calculus.inverse import Solved
from ..domains.constants.field import rational_gcd
from ..domains.constants.signs import is_real_generator
from ..domains.constants.symbolic import to_expression
from ..domains.polynomials import VARIABLE_ATOM
from ..errors import FPSError, NoSeriesError
from ..functions.derivatives import partial_derivative
from ..holonomic.algebra import UNIT
from ..holonomic.guessing import guess_for, solution
from ..holonomic.precision import Ball, BallReader, TooImprecise
from ..holonomic.proof import is_zero
from ..holonomic.translation import Translation
from ..limits import check_limit
from ..operators.operator import Operator, Terms
from ..progress import Progress
from ..series.arithmetic import (
    Finite,
    add,
    constant,
    constant_term,
    derivative,
    integral,
    multiply,
    subtract,
)
from ..series.node import Expansion, Node
from ..series.point import Point, source_of
from ..series.recorded import Codec, Recorded
from ..series.truncated import parts_of_terms
from .expressions import Reader

FIRST_TERMS = 4


class Step(NamedTuple):
    """The symbol is the ``integral`` or the ``derivative`` of one operand, or the first ``at`` the second."""

    symbol: Any
    kind: str
    operands: list[Any]


class Definitions:
    """
    unknowns[i] = sides[i], in which symbols stand for the ``known`` series and the ``steps``.

    Each round puts in what is known of the unknowns, as balls. That the right sides come out more precise proves that
    there is one solution with the given ``valuations``.
    """

    def __init__(
        self,
        point: Point,
        unknowns: list[Any],
        sides: list[Any],
        valuations: list[Any],
        steps: list[Step],
        known: list[tuple[Any, Node]],
    ) -> None:
        self.point, self.unknowns, self.sides, self.valuations = point, unknowns, sides, valuations
        self.steps, self.known = steps, known
        self._balls = [Ball(Finite({}), valuation) for valuation in valuations]
        self.grid = rational_gcd([1, *valuations, *(v for _, node in known for v in (node.lower, node.step))])
        self.atoms: frozenset[Any] = frozenset()
        if unknowns:
            self.reach(max(valuations) + FIRST_TERMS)
            self._check()
        self.components = [FixedPoint(self, place) for place in range(len(unknowns))]

    def _check(self) -> None:
        """The first rounds took for granted that each function has a power series at its argument."""
        try:
            found = self._round(False)
        except TooImprecise as error:
            raise ValueError(f"the definition is singular at its solution: {error}") from None
        for old, new in zip(self._balls, found):
            self._refined(old, new.center, min(old.precision, new.precision))

    def _given(self) -> list[tuple[Any, Node]]:
        return [(self.point.variable, self.point.variable_node()), *self.known]

    def _round(self, is_hopeful: bool) -> list[Ball]:
        bindings = [*((symbol, Ball(node)) for symbol, node in self._given()), *zip(self.unknowns, self._balls)]
        atoms = self.atoms
        for step in [*self.steps, Step(None, "", self.sides)]:
            reader = BallReader(Reader, list(bindings))
            reader.is_hopeful, reader.is_real = is_hopeful, self._is_real()
            balls = list(map(reader.read, step.operands))
            atoms |= reader.atoms
            if step.kind:
                bindings.append((step.symbol, self._stepped(step.kind, *balls)))
        self.atoms = atoms
        return balls

    def _is_real(self) -> bool:
        return all(is_real_generator(*pair) for pair in self.atoms)

    def _applied(self, kind: str, first: Node, second: Node | None = None) -> Node:
        rate = derivative(self.point.variable_node())
        if second is None:
            return integral(multiply(first, rate)) if kind == "integral" else branches.divide(derivative(first), rate)
        return constant(constant_term(first)) if is_zero(second) else compose(first, second)

    def _stepped(self, kind: str, first: Ball, second: Ball | None = None) -> Ball:
        if second is None:
            gain = 1 if self.point.at is not None else -1
            return Ball(self._applied(kind, first.center), first.precision + (gain if kind == "integral" else -gain))
        order, start = second.valuation(), first.valuation()
        if order <= 0 or start < 0 or self.grid != 1:
            raise TooImprecise("only a power series can be composed, and only with one that is known to tend to 0")
        slope = Ball(derivative(first.center), first.precision - 1).valuation()
        ends = [first.precision * order, second.precision + max(0, slope) * order if slope is not oo else oo]
        return Ball(self._applied(kind, first.center, second.center), min(ends))

    def reach(self, precision: Any) -> list[Ball]:
        progress = Progress("iterating a definition: the terms below the exponent %s are known")
        while (least := min(ball.precision for ball in self._balls)) < precision:
            progress(least)
            check_limit("max_terms", precision / self.grid, "the number of terms")
            try:
                found = self._round(any(ball.precision <= 0 for ball in self._balls))
            except TooImprecise as error:
                raise ValueError(
                    f"the definition does not determine the term of exponent {least}: {error}{_HINT}"
                ) from None
            # A bound on what is kept makes the rounds end if one unknown runs ahead of the others.
            ends = [min(new.precision, precision + FIRST_TERMS) for new in found]
            if all(end <= old.precision for end, old in zip(ends, self._balls)):
                raise ValueError(f"the definition does not determine the term of exponent {least}{_HINT}")
            self._balls = [self._refined(old, new.center, end) for old, new, end in zip(self._balls, found, ends)]
        return self._balls

    def _refined(self, old: Ball, center: Node, end: Any) -> Ball:
        terms, shared = center.terms(center.lower, end), min(end, old.precision)
        if any(m.shape != (0, 0) or m.exponent / self.grid not in ZZ for m in terms):
            raise NoSeriesError("the definition brings logarithms or new fractional exponents")
        if {m: c for m, c in terms.items() if m.exponent < shared} != old.center.terms(old.center.lower, shared):
            raise ValueError("the definition contradicts the valuation of the series")
        return Ball(Finite(terms), end) if end > old.precision else old

    def reader(self, nodes: list[Any]) -> Reader:
        bindings = [*self._given(), *zip(self.unknowns, nodes)]
        for step in self.steps:
            bindings.append((step.symbol, self._applied(step.kind, *map(Reader(list(bindings)).read, step.operands))))
        return Reader(bindings)

    def are_solved_by(self, candidates: list[Node]) -> bool:
        balls = self.reach(max(self.valuations) + FIRST_TERMS)
        if any(
            node.terms(node.lower, p) != center.terms(center.lower, p) for node, (center, p) in zip(candidates, balls)
        ):
            return False
        reader = self.reader(candidates)
        return all(is_zero(subtract(node, reader.read(side))) for node, side in zip(candidates, self.sides))

    def slopes(self) -> list[Node]:
        """By implicit differentiation, if all steps are integrals."""
        reader, rate = self.reader(self.components), derivative(self.point.variable_node())
        moving = [(symbol, derivative(node)) for symbol, node in self._given()]
        moving += [(step.symbol, multiply(reader.read(step.operands[0]), rate)) for step in self.steps]
        rows = []
        for y, side in zip(self.unknowns, self.sides):
            drift = add(*(multiply(reader.read(partial_derivative(side, symbol)), slope) for symbol, slope in moving))
            rows.append([*(reader.read(partial_derivative(y - side, other)) for other in self.unknowns), drift])
        for i in range(len(rows)):
            pivot = [branches.divide(entry, rows[i][i]) for entry in rows[i]]
            rows = [[subtract(a, multiply(row[i], b)) for a, b in zip(row, pivot)] for row in rows]
            rows[i] = pivot
        return [row[-1] for row in rows]

    def solutions(self) -> list[Node]:
        """As solutions of equations in the variable alone where that is possible, since more is known of those."""
        if not self.unknowns:
            return []
        written = [(symbol, _expression_of(node, self.point)) for symbol, node in self.known]
        is_plain = self.point.at is not None and self.point.side > 0 and min(self.valuations) >= 0
        if not is_plain or any(e is None for _, e in written) or not self.components[0].has_slope:
            return list(self.components)
        integrals = [step.symbol for step in self.steps]
        equations = [(y - side).subs(dict(written)) for y, side in zip(self.unknowns, self.sides)]
        values = [*map(constant_term, self.components), *(QQ.zero() for _ in integrals)]
        system = Equations(self.point, equations, [*self.unknowns, *integrals], values, Reader)
        try:
            if integrals:
                integrands = [step.operands[0].subs(dict(written)) for step in self.steps]
                return list(system.differentiated(integrals, integrands).components[: len(equations)])
            system.require_regular()
            return system.solved()
        except FPSError:
            return list(self.components)


_HINT = "; each term must follow from the earlier ones, which may need undefined(valuation=1)"


def _expression_of(node: Node, point: Point) -> Any:
    """The function of the variable that the series is, if that is known."""
    if isinstance(node, Finite):
        return point.add([point.term(to_expression(c), m) for m, c in node.monomials.items()])
    if node.is_rational_function and set(element := Translation(QQ.one()).element(node)) == {UNIT}:
        return to_expression(element[UNIT]).subs({VARIABLE_ATOM.expression: point.local_variable()})
    return source_of(node, point.variable)


class FixedPoint(Solved, Recorded):
    kind = "fixed point"

    def __init__(self, definitions: Definitions, place: int) -> None:
        super().__init__((node for _, node in definitions.known), definitions.valuations[place], definitions.grid)
        self.definitions, self.place = definitions, place
        self.atoms |= definitions.atoms
        self.has_slope = all(step.kind == "integral" for step in definitions.steps)

    def _parts(self, count: int, precision: Any) -> Expansion:
        yield from ()
        terms: Terms = self.definitions.reach(precision)[self.place].center.terms(self.lower, precision)
        return parts_of_terms(terms, self.lower, self.step, count)

    def slope(self) -> Node:
        return self.definitions.slopes()[self.place]

    def residual(self) -> Node:
        return subtract(
            self, self.definitions.reader(self.definitions.components).read(self.definitions.sides[self.place])
        )

    def is_solved_by(self, other: Node) -> bool:
        return len(self.definitions.unknowns) == 1 and self.definitions.are_solved_by([other])

    def find_operator(self) -> Operator | None:
        components = self.definitions.components
        operators = list(map(guess_for, components))
        candidates = [solution(operator, node) for operator, node in zip(operators, components) if operator is not None]
        try:
            is_proved = len(candidates) == len(components) and self.definitions.are_solved_by(candidates)
        except FPSError:
            return None
        return operators[self.place] if is_proved else None

    def record(self, codec: Codec) -> tuple[Any, ...]:
        own, (variable, at, side) = self.definitions, self.definitions.point
        steps = [(codec.expression(s.symbol), s.kind, list(map(codec.expression, s.operands))) for s in own.steps]
        lists = [
            list(map(codec.expression, entries)) for entries in (own.unknowns, own.sides, [s for s, _ in own.known])
        ]
        point = codec.expression(variable), None if at is None else codec.expression(at), side
        return point, *lists, list(map(codec.constant, own.valuations)), steps, self.place

    @classmethod
    def from_record(cls, codec: Codec, children: list[Node], data: list[Any]) -> Node:
        (variable, at, side), *lists, valuations, steps, place = data
        unknowns, sides, symbols = (list(map(codec.expression, entries)) for entries in lists)
        return Definitions(
            Point(codec.expression(variable), None if at is None else codec.expression(at), side),
            unknowns,
            sides,
            list(map(codec.constant, valuations)),
            [Step(codec.expression(s), kind, list(map(codec.expression, operands))) for s, kind, operands in steps],
            list(zip(symbols, children)),
        ).components[place]
