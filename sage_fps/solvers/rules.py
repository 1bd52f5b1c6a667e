"""A series that is defined by a rule for its coefficients has that rule for its formula."""

from __future__ import annotations

from sage.all import QQ

from ..domains.constants.field import ONE
from ..domains.constants.symbolic import ExpressionKey
from ..formulas.closed_form import ClosedForm, Piece
from ..formulas.factors import Factor
from ..formulas.term import INDEX, Term
from ..operators.operator import Monomial
from ..series.analytic import Coefficients
from ..series.rules import has_inner_sum
from .results import Problem, Result, Step


def by_rule(problem: Problem) -> Result | None:
    """A rule with a sum in it is no closed form, so its recurrence comes first."""
    node = problem.node
    if not isinstance(node, Coefficients):
        return None
    if not has_inner_sum(node.rule):
        return rule_result(node)
    return Result(None, gaps=("no recurrence was found for the sum",)) if node.equivalent() is None else None


def rule_result(node: Coefficients) -> Result:
    from ..formulas.rules import Rule

    named = Factor(Rule(ExpressionKey(node.rule.subs({node.index: INDEX})), node.start), 1, QQ(node.start))
    piece = Piece(Monomial(QQ(node.start)), QQ.one(), Term(ONE, factors=(named,)))
    return Result(ClosedForm({}, (piece,)), (Step("table"),))
