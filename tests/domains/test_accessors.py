import ast
from pathlib import Path

import pytest
from sage.all import QQ, SR, sqrt

import sage_fps
from sage_fps.domains import accessors
from sage_fps.domains.constants.symbolic import to_constant

INSIDES = {"tower", "numerator_", "denominator_", "parts_in", "dense_parts", "integral_form", "relation_at"}


def test_no_other_layer_reads_the_insides_of_a_constant():
    root = Path(sage_fps.__file__).parent
    outside = [path for path in root.rglob("*.py") if path.relative_to(root).parts[0] != "domains"]
    reads = [
        f"{path.relative_to(root)}:{node.lineno}"
        for path in outside
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Attribute) and node.attr in INSIDES
    ]
    assert outside and reads == []


def test_the_parts_of_a_constant_make_it_up():
    a, b = SR.var("a b")
    function = (a**2 * b + 3 * a * sqrt(2)) / (2 * b + 2)
    value, top = to_constant(function), accessors.numerator_of(to_constant(function))
    assert top / accessors.denominator_of(value) == value
    assert sum(m * c for m, c in accessors.split_numerator(value, lambda atom: atom.is_algebraic)) == top
    assert (
        sum(c * to_constant(a) ** i for i, c in enumerate(accessors.numerator_coefficients(value, to_constant(a))))
        == top
    )
    assert accessors.partial(value, to_constant(b)) == to_constant(function.derivative(b))
    assert (accessors.length_of(value), accessors.rational_content([value])) == (2, QQ((1, 2)))


def test_a_plain_float_is_given_only_where_it_is_accurate():
    root = sqrt(2)
    for value in (root, 1 - 3 * root, SR(3) ** QQ((2, 3)) + root / 7):
        assert accessors.plain_float(to_constant(value)) == pytest.approx(float(value.n(100)), rel=1e-12)
    for value in ((root - 1) ** 40, root * 10**400, sqrt(-2), SR.var("a") * root):
        assert accessors.plain_float(to_constant(value)) is None
