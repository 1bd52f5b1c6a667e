"""Equations and many or far terms beside the peers, at full size and at a tenth; and the growth of the solver."""

import random

import sage.all as sage
from sage.all import QQ, ZZ, arcsin, diff, exp, function, hypergeometric, sin, sqrt, var

from sage_fps import fps, holonomic_de, ode_series

from .timing import cold, repeated, shown, typical

try:
    from ore_algebra import OreAlgebra
except ImportError:
    OreAlgebra = None

x, a = var("x a")
Y = function("Y")(x)
SOLVER_ROUNDS = 15


def fingerprint(value):
    """Small enough to send between processes; it shows that both sides computed the same thing."""
    return (
        [fingerprint(value[i]) for i in (len(value) // 2, -1)]
        if isinstance(value, list)
        else int(QQ(value) % 1000000007)
    )


def equation(power):
    def peer():
        t = ZZ["t"].gen()
        d = OreAlgebra(t.parent(), "Dt").gen()
        return (d**2 + 1).symmetric_power(power).symmetric_product((1 - t**2) * d**2 - t * d).order()

    return lambda: holonomic_de(sin(x) ** power * arcsin(x)).order(), OreAlgebra and peer


def _recurrence():
    n = ZZ["n"].gen()
    return (n + 1) * (n + 2) * OreAlgebra(n.parent(), "Sn").gen() ** 2 - (n**2 + 1)


def first_terms(count):
    return lambda: fps(exp(arcsin(x)))[0:count], OreAlgebra and (lambda: _recurrence().to_list([QQ(1), QQ(1)], count))


def far_term(n):
    def peer():
        product, denominator = _recurrence().forward_matrix_bsplit(n)
        return (product[0, 0] + product[0, 1]) / denominator

    return lambda: fps(exp(arcsin(x)))[n], OreAlgebra and peer


def nonlinear(count):
    def peer():
        ring = sage.LazyPowerSeriesRing(QQ, "t")
        y = ring.undefined(valuation=0)
        y.define(1 + (ring.gen() ** 2 + y**3).integral())
        return [y[n] for n in range(count)]

    return lambda: ode_series(diff(Y, x) == x**2 + Y**3, Y, [0, 1])[0:count], peer


def rational(n):
    generator = random.Random(10)
    f = 1 / QQ["x"]([1, *(generator.randint(1, 9) for _ in range(10))])
    return lambda: fps(f)[n], lambda: sage.CFiniteSequences(QQ, "x")(f)[n]


ROWS = [
    ("equation of sin(x)^n*arcsin(x)", "ore_algebra", equation, (1, 6, 10)),
    ("first n terms of exp(arcsin(x))", "ore_algebra", first_terms, (10**3, 10**4)),
    ("term n of exp(arcsin(x))", "ore_algebra", far_term, (10**5, 10**6)),
    ("n terms of y' = x^2 + y^3", "lazy series", nonlinear, (50, 500)),
    ("term n of a rational function", "C-finite", rational, (10**5, 10**6)),
]


def report():
    fps((x / 7).arcsinh() + (x / 7).cos(), x).formula()  # Sage builds its coercions on first use
    QQ["x"]([ZZ(2) ** 100])  # and FLINT its pool of long integers, for the peers too
    print(f"\n{'Work':34}{'n':>8}{'ours':>20}  {'peer':12}{'':20}  ratio")
    for title, name, make, sizes in ROWS:
        for size in sizes:
            call, peer_call = make(size)
            mine, theirs = repeated(call, fingerprint), peer_call and repeated(peer_call, fingerprint)
            line = f"{title:34}{size:8}{shown(mine)}"
            if mine and theirs:
                line += f"  {name:12}{shown(theirs)}  {theirs.seconds / mine.seconds:5.2f}" + "  DIFFERENT RESULTS" * (
                    mine.value != theirs.value
                )
            print(line, flush=True)
    report_solver()


def solving(scalar, count):
    parts = [hypergeometric([QQ((1, i + 2))], [], (i + 1 if i else scalar) * x) for i in range(count)]
    series = fps(sum(parts), x, max_degree=10**5)
    recurrence = series.recurrence()
    coefficients, values = recurrence.coefficients(), recurrence.initial_values()
    return coefficients, lambda: series.parent().from_recurrence(coefficients, values).formula()


def report_solver():
    """The fields take turns, so that a change in the machine's speed meets all alike."""
    print("\nThe solver, given only the recurrence of a sum of hypergeometric series; the last figure is over QQ's")
    for count in (2, 3, 4):
        work = {name: solving(scalar, count) for name, scalar in (("QQ", 7), ("QQ(sqrt(2))", sqrt(2)), ("QQ(a)", a))}
        rounds = [[cold(call) for _, call in work.values()] for _ in range(SOLVER_ROUNDS)]
        times = [typical(column) for column in zip(*rounds)]
        for (field, (coefficients, _)), solved in zip(work.items(), times):
            size = f"order {len(coefficients) - 1:2}, degree {max(p.degree() for p in coefficients):2}"
            print(f"  {field:12} {size}{shown(solved)}  {solved.seconds / times[0].seconds:5.2f}", flush=True)
