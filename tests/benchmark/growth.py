"""Three terms of the growth of the coefficients, with their error, for each kind of series."""

import statistics

from sage.all import QQ, SR, ComplexField, sage_eval

import sage_fps

from .timing import cold, shown

GOAL = 0.5  # seconds, for the median
CASES = {
    "Fibonacci": "x/(1 - x - x^2)",
    "partitions into four parts": "1/((1 - x)*(1 - x^2)*(1 - x^3)*(1 - x^4))",
    "Catalan": "(1 - sqrt(1 - 4*x))/(2*x)",
    "Motzkin": "(1 - x - sqrt(1 - 2*x - 3*x^2))/(2*x^2)",
    "nested radicals": "(1 - sqrt(2*sqrt(1 - 4*x) - 1))/(2*x)",
    "two-regular graphs": "exp(-x/2 - x^2/4)/sqrt(1 - x)",
    "cycles": "log(1 - x)^2/2",
    "surjections": "1/(2 - exp(x))",
    "zigzags": "sec(x) + tan(x)",
    "poles without a name": "1/(1 + 2*x*exp(x))",
    "rooted trees": "-lambert_w(-x)",
    "an inverse": "inverse_series(3*x - 2*x*exp(x))",
    "an implicit series": "implicit_series(y^5 + y - x, x, y, 0, 0)",
    "Bessel": "bessel_J(0, x)",
    "involutions": "exp(x + x^2/2)",
    "Bell": "exp(exp(x) - 1)",
    "sets of lists": "exp(x/(1 - x))",
    "Apery": "R.from_recurrence([(n + 1)^3, -(2*n + 3)*(17*n^2 + 51*n + 39), (n + 2)^3], [1, 5])",
}
INDEX = 200


def _series(text):
    names = {name: SR.symbol(name) for name in "xyn"} | {name: getattr(sage_fps, name) for name in sage_fps.__all__}
    value = sage_eval(text, names | {"R": sage_fps.FormalPowerSeriesRing(QQ, "x")})
    return sage_fps.fps(value) if value.parent() is SR else value


def _three_terms(text):
    series = _series(text)
    growth = series.asymptotics(SR.symbol("n"))
    return series, growth.expression(3), growth.error(3)


def _miss(result):
    """The relative error on two neighbouring coefficients."""
    series, main, _ = result
    field, indices = ComplexField(200), (INDEX, INDEX + 1)
    errors = [abs(field(SR(series[i] - main.subs({SR.symbol("n"): i})).n(200))) for i in indices]
    return float(max(errors) / max(abs(field(series[i])) for i in indices))


def report():
    print(f"\nThree terms of growth, from the function; the error is relative, at n = {INDEX}")
    _three_terms("sqrt(1 - 5*x)*exp(x)")  # so that no row pays for the imports
    seconds = []
    for name, text in CASES.items():
        measurement = cold(lambda text=text: _three_terms(text), _miss, timeout=20)
        seconds.append(float("inf") if measurement is None else measurement.seconds)
        print(f"{name:28}{shown(measurement)}" + ("" if measurement is None else f"   {measurement.value:8.1e}"))
    median = statistics.median(seconds)
    print(f"median {1000 * median:.0f} ms (goal: under {1000 * GOAL:.0f} ms)")
    return median < GOAL
