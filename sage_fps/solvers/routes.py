"""The search for a closed form: split first, and send what remains through its differential equation."""

from __future__ import annotations

import logging
from typing import NamedTuple

from sage.all import QQ

from ..calculus.composition import coefficient_branch
from ..calculus.inverse import Reversion
from ..domains.constants.field import ONE, is_integer
from ..domains.constants.symbolic import ExpressionKey
from ..domains.polynomials import T, polynomial, scaled, substituted
from ..errors import LimitExceededError, NotHolonomicError, UndecidedError
from ..formulas.closed_form import ClosedForm, Piece
from ..formulas.factors import Factor
from ..formulas.rules import Rule
from ..formulas.simplify import simplify
from ..formulas.term import INDEX, Term, collected, same_products
from ..holonomic.guessing import any_operator, proved_guess, solution
from ..holonomic.proof import is_zero
from ..holonomic.translation import Translation, operator_of
from ..limits import Limits, current_limits, enforced, metered
from ..operators.operator import Monomial, Operator
from ..series.analytic import Coefficients, Component, Composite, Implicit, Section, Solution, UnitPower
from ..series.arithmetic import CONSTANT_TERM, Derivative, Finite, Integral, Sum, add, finite_factor, subtract
from ..series.node import Memo, Node, children_first
from .bernoulli import bernoulli_form
from .exponential import explicit_form
from .fitting import fitted_form
from .hypergeometric import Search
from .lagrange import lagrange_form
from .two_term import two_term_form

logger = logging.getLogger(__name__)

METHODS = ("rational", "exp-like", "hypergeometric", "holonomic")
# The search made for printing keeps to equations of this order and recurrences of this size.
QUICK_ORDER, QUICK_SIZE = 12, 100
# A rational function whose numerator is a finite series with wider gaps than this is expanded term by term.
WIDEST_DENSE_NUMERATOR = 60


class Step(NamedTuple):
    """One solved part, for ``explain``: the route, and the solution of an operator if one was used."""

    route: str
    solution: Solution | None = None


class Result(NamedTuple):
    """``gaps`` are the reasons why a search that found no form may have missed one."""

    form: ClosedForm | None
    steps: tuple[Step, ...] = ()
    gaps: tuple[str, ...] = ()
    was_split: bool = False


_SIMPLIFIED: Memo[str | None, Result] = Memo()
_FOUND: Memo[tuple[str | None, bool, Limits], Result] = Memo()


def closed_form(node: Node, method: str | None = None, quick: bool = False) -> Result:
    known = _SIMPLIFIED(node)
    if method not in known:
        limits = current_limits()
        with enforced(limits.at_most(QUICK_ORDER) if quick else limits):
            result = _Router(method, quick).result(node)
        if result.form is None and result.gaps:  # higher limits may close them
            return result
        known[method] = result if result.form is None else result._replace(form=simplify(result.form))
    return known[method]


def vanishes(node: Node) -> bool:
    """Whether a series is zero. Where its equation is too large or missing, its closed form may still tell."""
    try:
        return is_zero(node)
    except (LimitExceededError, UndecidedError):
        form = closed_form(node).form
        if form is None or form.pieces:
            raise
        return not form.finite


def are_equal(first: Node, second: Node) -> bool:
    try:
        return first is second or vanishes(subtract(first, second))
    except UndecidedError:
        # The solution of an equation is unique, so whatever else solves it is the same series.
        if any(isinstance(a, Implicit) and a.is_solved_by(b) for a, b in ((first, second), (second, first))):
            return True
        raise


class _Router:
    def __init__(self, method: str | None, quick: bool) -> None:
        self.method, self.quick = method, quick
        self.key = (method, quick, current_limits())

    def result(self, root: Node) -> Result:
        for node in children_first(root, lambda node: self.key in _FOUND(node), self._parts):
            _FOUND(node)[self.key] = self._combined(node, [_FOUND(part)[self.key] for part in self._parts(node)])
        return _FOUND(root)[self.key]

    def _parts(self, node: Node) -> tuple[Node, ...]:
        if self.method == "hypergeometric":
            return ()
        if (split := finite_factor(node)) is not None:
            finite, rest = split
            is_sparse = max(m.exponent for m in finite.monomials) - finite.lower > WIDEST_DENSE_NUMERATOR * node.step
            return (
                ()
                if node.is_rational_function and not is_sparse and rest.step <= WIDEST_DENSE_NUMERATOR * node.step
                else (rest,)
            )
        if isinstance(node, Composite):
            return (
                node.children[:1]
                if isinstance(node.children[1], Finite) and len(node.children[1].monomials) == 1
                else ()
            )
        if isinstance(node, Derivative) and node.is_rational_function:
            return ()
        return node.children if isinstance(node, (Sum, Derivative, Integral, Section, Component)) else ()

    def _combined(self, node: Node, parts: list[Result]) -> Result:
        if isinstance(node, Finite):
            return Result(ClosedForm(node.monomials))
        if not parts:
            return self._whole(node)
        if isinstance(node, Sum):
            missing = [child for child, part in zip(node.children, parts) if part.form is None]
            if len(missing) > 1:
                parts = [part for part in parts if part.form is not None] + [self._whole(add(*missing))]
        failure = next((part for part in parts if part.form is None), None)
        if failure is not None:
            # These keep a closed form and cannot create one; a polynomial multiple or a section can.
            split = finite_factor(node)
            is_final = isinstance(node, (Sum, Derivative, Integral, Composite)) or (
                split and len(split[0].monomials) == 1
            )
            return failure if is_final else self._whole(node)
        forms = [part.form for part in parts if part.form is not None]
        return Result(
            _transformed(node, forms),
            tuple(dict.fromkeys(step for part in parts for step in part.steps)),
            was_split=True,
        )

    def _whole(self, node: Node) -> Result:
        try:
            with metered():
                return self._solved(node)
        except (LimitExceededError, UndecidedError) as error:
            return Result(None, gaps=(str(error),))

    def _solved(self, node: Node) -> Result:
        if isinstance(node, Coefficients):
            named = Factor(Rule(ExpressionKey(node.rule.subs({node.index: INDEX})), node.start), 1, QQ(node.start))
            piece = Piece(Monomial(QQ(node.start)), QQ.one(), Term(ONE, factors=(named,)))
            return Result(ClosedForm({}, (piece,)), (Step("table"),))
        if isinstance(node, Solution):
            return self._from_operator(node.operator, node)
        if (binomial := _binomial_series(node)) is not None and self.method is None:
            return self._from_operator(binomial.operator, binomial)
        translation = Translation(node.step)
        element = translation.element(node)
        explicit = explicit_form(translation, element) if self.method != "hypergeometric" else None
        if explicit is not None and (
            self.method is None or explicit[1] == (self.method == "exp-like") or not explicit[0].pieces
        ):
            return Result(explicit[0], (Step("exp-like" if explicit[1] else "rational"),))
        if translation.is_holonomic(element):
            return self._from_operator(operator_of(node, translation=translation), node)
        if self.method is None:
            form = lagrange_form(node) if isinstance(node, Reversion) else bernoulli_form(node)
            if form is not None:
                return Result(form, (Step("lagrange" if isinstance(node, Reversion) else "bernoulli"),))
        operator = proved_guess(node)
        if operator is None:
            return Result(None, gaps=("no linear differential equation was found",))
        return self._from_operator(operator, node)

    def _from_operator(self, operator: Operator, node: Node) -> Result:
        solved = node if isinstance(node, Solution) else solution(operator, node)
        if not isinstance(solved, Solution):
            return Result(ClosedForm({}), (Step("zero"),))
        logger.info("solving a recurrence of order %d and degree %d", operator.span(), operator.order())
        search, route = Search(), "two-term"
        form = two_term_form(solved) if operator.span() <= 1 else None
        if form is not None and _may_be_coarser(form):
            finer = operator.step / len(form.pieces)
            form = fitted_form(solved, search, finer, [1]) or form
        if form is None:
            if self.quick and (operator.span() + 1) * (operator.order() + 1) > QUICK_SIZE:
                return Result(None, gaps=("the recurrence is too large for a quick search",))
            route, form = "m-fold", self._general(solved, search)
        if form is not None and not _fits(form, self.method):
            form = None
        return Result(form, (Step(route, solved),), tuple(dict.fromkeys(search.gaps)))

    @staticmethod
    def _general(solved: Solution, search: Search) -> ClosedForm | None:
        if not any(log for _, log in solved.shapes):
            return fitted_form(solved, search)
        forms = []
        for twist, log in sorted(solved.shapes, key=lambda shape: -shape[1]):
            component = Component(solved, (twist, log))
            try:
                part = solution(any_operator(component), component)
            except NotHolonomicError:
                return None
            form = fitted_form(part, search) if isinstance(part, Solution) else ClosedForm({})
            if form is None:
                return None
            forms.append(form.times({Monomial(QQ.zero(), twist, log): QQ.one()}))
        return ClosedForm.sum(forms)


def _binomial_series(node: Node) -> Solution | None:
    """(1 + c*t^m)^r by its recurrence, which takes no longer for a large exponent; poles of low order are rational."""
    if (
        not isinstance(node, UnitPower)
        or not isinstance(node.children[0], Finite)
        or node.children[0].shapes != {node.leading.shape}
    ):
        return None
    if is_integer(node.exponent) and node.exponent > -WIDEST_DENSE_NUMERATOR:
        return None
    others = [value for m, value in node.children[0].monomials.items() if m != node.leading]
    if len(others) != 1:
        return None
    polynomials = [T, scaled(polynomial([-node.exponent * node.step, 1]), others[0] / node.coefficient)]
    return Solution(Operator(polynomials, node.step), {CONSTANT_TERM: QQ.one()})


def _transformed(node: Node, forms: list[ClosedForm]) -> ClosedForm:
    """The closed form of a node from those of its parts."""
    if isinstance(node, Sum):
        return _tidied(ClosedForm.sum(forms))
    (form,) = forms
    if (split := finite_factor(node)) is not None:
        return _tidied(form.times(split[0].monomials))
    if isinstance(node, Derivative):
        return form.derivative()
    if isinstance(node, Integral):
        return ClosedForm.sum([form.integral(), ClosedForm({CONSTANT_TERM: node.constant} if node.constant else {})])
    if isinstance(node, Composite):
        return form.rescaled(*coefficient_branch(node.coefficient, node.winding), node.start)
    if isinstance(node, Section):
        return form.section(node.step, node.lower)
    assert isinstance(node, Component)
    return form.component(node.shape)


def _tidied(form: ClosedForm) -> ClosedForm:
    """Merged before it can grow long; the result as a whole is merged once, at the end."""
    return simplify(form) if len(form.pieces) > 40 else form


def _may_be_coarser(form: ClosedForm) -> bool:
    """Whether the pieces look like the residue classes of one term with a smaller step."""
    count = len(form.pieces)
    if count < 2 or any(piece.term.factors or piece.origin.log for piece in form.pieces):
        return False
    term = form.pieces[0].term
    moved = term._replace(
        products=collected((substituted(p, 1, QQ((1, count))), e) for p, e in term.products)
    ).standard()
    return same_products(moved.products, term.products)


def _fits(form: ClosedForm, method: str | None) -> bool:
    """Whether the form is of the kind that a forced method allows."""
    if method in (None, "hypergeometric"):
        return True
    for piece in form.pieces:
        count = max(1, len(piece.term.products)) if method == "exp-like" else 0
        if not same_products(piece.term.products, tuple((T + QQ((j + 1, count)), -1) for j in range(count))):
            return False
    return True
