"""Imports point one way, and whatever is public has an example."""

import ast
import inspect
from pathlib import Path

import pytest

import sage_fps
from sage_fps.ring import element, equations, nonlinear_equations, rational_functions

ROOT = Path(sage_fps.__file__).parent
# From the bottom up. A layer may import itself and the layers before it.
LAYERS = """
    errors interrupts limits progress compat constants operators functions local holonomic closed rational solvers
    strategy ring __init__ __main__
""".split()


@pytest.mark.parametrize("path", sorted(ROOT.rglob("*.py")), ids=lambda path: str(path.relative_to(ROOT)))
def test_imports_follow_the_layers(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.level == len(parts):
            assert LAYERS.index((node.module or "__init__").split(".")[0]) <= LAYERS.index(parts[0])
        if isinstance(node, (ast.Import, ast.ImportFrom)):
            assert "sage_fps" not in ast.unparse(node)  # an absolute import would escape the check above


def public_callables():
    classes = [
        sage_fps.FormalPowerSeriesRing,
        element.FormalPowerSeries,
        equations.DifferentialEquation,
        equations.Recurrence,
    ]
    classes += [
        nonlinear_equations.PolynomialDifferentialEquation,
        nonlinear_equations.ConvolutionRecurrence,
        rational_functions.PartialFractions,
    ]
    yield from (getattr(sage_fps, name) for name in sage_fps.__all__)
    for owner in {base for cls in classes for base in cls.__mro__ if base.__module__.startswith("sage_fps")}:
        yield from (
            value for name, value in vars(owner).items() if not name.startswith("_") and inspect.isfunction(value)
        )


def test_public_callables_have_examples():
    documented = [
        f.__name__ for f in public_callables() if "sage: " in (f.__doc__ or "") or ":meth:`apply`" in (f.__doc__ or "")
    ]
    assert documented == [f.__name__ for f in public_callables()]
