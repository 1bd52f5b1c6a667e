"""Random expressions, checked against their numerical values: ``python tests/fuzz.py COUNT [FIRST_SEED]``."""

import random
import sys
import traceback
from collections import Counter

import numerics
from cysignals.alarm import AlarmInterrupt, alarm, cancel_alarm
from sage.all import parallel

from sage_fps import FPSError, fps

SECONDS, BATCH = 60, 50
TERMS = 7  # with several transcendental constants, each further coefficient doubles in length
CONSTANTS = ["1", "2", "3", "-1", "-2", "1/2", "-1/3", "3/4", "1", "2", "a", "b", "sqrt(2)", "I", "pi", "(1+I)"]
EXPONENTS = ["2", "3", "-1", "-1", "-2", "(1/2)", "(1/2)", "(-1/2)", "(1/3)", "(3/2)", "(-2/3)", "a"]
POINTS = ["0"] * 10 + ["1", "1", "-1", "2", "-2", "1/2", "oo", "oo", "-oo", "I", "c", "pi/2", "sqrt(2)"]
ELEMENTARY = """exp exp sin cos sinh cosh log log sqrt tan cot sec csc tanh coth sech csch arcsin arccos arctan arcsinh
    arccosh arctanh arccot arcsec arccsc arccoth arcsech arccsch""".split()
SPECIAL = """erf(#) erfc(#) erfi(#) fresnel_sin(#) fresnel_cos(#) sin_integral(#) cos_integral(#) sinh_integral(#)
    cosh_integral(#) Ei(#) exp_integral_e1(#) exp_integral_e(2,#) gamma(1/3,#) gamma(-1,#) dilog(#) polylog(3,#) abs(#)
    bessel_J(0,#) bessel_J(1,#) bessel_J(a,#) bessel_I(1/3,#) bessel_Y(0,#) bessel_Y(2,#) bessel_K(1,#) bessel_K(1/4,#)
    struve_H(1,#) struve_L(0,#) airy_ai(#) airy_bi(#) airy_ai_prime(#) elliptic_kc(#) elliptic_ec(#) sgn(#) gamma(#)
    hypergeometric([1/3,1/4],[2/5],#) hypergeometric([1/2,3/2],[2],#) hypergeometric_M(a,3/2,#) lambert_w(#) psi(#)
    hypergeometric_U(1/3,2,#) chebyshev_T(a,#) chebyshev_U(1/3,#) legendre_P(1/3,#) legendre_Q(1/4,#)""".split()


def leaf(generator):
    c, d = generator.choice(CONSTANTS), generator.choice(CONSTANTS)
    forms = ["x"] * 6 + [
        f"{c}*x",
        f"({d}+{c}*x)",
        "x^2",
        f"{c}*x^2",
        "sqrt(x)",
        "(1/x)",
        "(1-x)",
        "(1+x)",
        f"(1+{c}*x+x^2)",
    ]
    return generator.choice(forms)


def expression(generator, depth):
    if not depth:
        return leaf(generator)
    first, second = expression(generator, depth - 1), expression(generator, generator.randrange(depth))
    kind = generator.random()
    if kind < 0.35:
        return f"{generator.choice(ELEMENTARY)}({first})"
    if kind < 0.52:
        return generator.choice(SPECIAL).replace("#", first)
    if kind < 0.65:
        return f"({first})^{generator.choice(EXPONENTS)}"
    return f"({first}{generator.choice('++-**/')}{second})"


def case(seed):
    generator = random.Random(seed)
    return expression(generator, generator.choice([1, 2, 2, 2, 3])), generator.choice(POINTS), generator.choice("+++-")


def verdict(seed):
    """Capital letters mark a fault."""
    text, point, direction = case(seed)
    try:
        function, at = numerics.parse(text), numerics.parse(point)
    except Exception:
        return "not an expression"
    try:
        series = fps(function, numerics.X, at, dir=direction)
        results = [series.truncate(TERMS).formula(), *([series.formula()] if series.has_closed_form() else [])]
    except FPSError as error:
        return f"refused: {type(error).__name__}"
    except Exception:
        return "ERROR " + "".join(traceback.format_exc(limit=-3).splitlines(True)[1:])
    if ("Infinity" in str(series.parent())) != at.is_infinity():  # an essential singularity, expanded in 1/x
        at = numerics.parse(f"{direction}oo")
    try:
        for kind, result, order in zip(("TERMS", "FORMULA"), results, (TERMS, numerics.ORDER)):
            # A tiny radius of convergence, or cancellation, needs a closer point and more digits.
            if not any(numerics.agrees(result, function, at, direction, order, zoom) for zoom in (1, 5)):
                return f"WRONG {kind}"
    except (AlarmInterrupt, ArithmeticError, ValueError, TypeError, numerics.mp.NoConvergence) as error:
        return f"no numerical value: {type(error).__name__}"
    return "right, with a formula" if len(results) > 1 else "right, terms only"


def verdicts(seeds):
    results = []
    for seed in seeds:
        try:
            alarm(SECONDS)
            results.append(verdict(seed))
        except AlarmInterrupt:
            results.append("HANG")
        cancel_alarm()
    return results


def main(count, first=0):
    counts, seeds = Counter(), range(first, first + count)
    batches = [(list(seeds[i : i + BATCH]),) for i in range(0, count, BATCH)]
    for ((batch,), _), results in parallel(ncpus=2, timeout=10 * SECONDS)(verdicts)(batches):
        for seed, result in zip(batch, ["CRASH"] * BATCH if isinstance(results, str) else results):
            counts[result.split()[0] if result[0].isupper() else result] += 1
            if result[0].isupper():
                print(seed, *case(seed), result, flush=True)
    for result, number in counts.most_common():
        print(f"{number:6} {result}")
    return any(result[0].isupper() for result in counts)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
