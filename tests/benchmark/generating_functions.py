"""How long the generating functions of combinatorics take to print, and how many sums their formulas have."""

import statistics
from collections import Counter

from sage.all import SR, sage_eval

import sage_fps

from .timing import cold

FUNCTIONS = """
    (1-x-sqrt(1-2*x-3*x^2))/(2*x^2); (1-x-sqrt(1-6*x+x^2))/(2*x); 1/sqrt(1-2*x-7*x^2); 2/(1+2*x+sqrt(1-4*x))
    (1-x+x^2-sqrt(1-2*x-x^2-2*x^3+x^4))/(2*x^2); (1-sqrt(1-4*x/(1-x)))/(2*x); 1/(1-x*(1-sqrt(1-4*x^2))/(2*x^2))
    sqrt((1+x)/(1-3*x)); (1-3*x-sqrt(1-6*x+5*x^2))/(2*x); 1/((1-x)*sqrt(1-4*x)); 1/sqrt((1-x)^2-4*x^3)
    (1-sqrt(1-4*x-4*x^2))/(2*x); (1-sqrt(1-4*x))^3/(8*x^3*(1-x-x^2)); 1/(sqrt(1-4*x)-x); 1/(1-9*x-27*x^2)^(1/3)
    (1-x-x^2-sqrt((1-x-x^2)^2-4*x^3))/(2*x^3); (2-sqrt(1-4*x))/(1-5*x+x^2); (1+x)/sqrt(1-4*x*(1+x)^2)
    exp(x+x^3/3); exp(2*x+x^2); exp(x/(1-2*x))/sqrt(1-2*x); exp(x^2/(1-x)); exp(-x-x^2/2)/(1-x); cosh(x)/(1-x)^2
    exp(x)*log(1+x); exp(x)*sqrt(1-2*x); exp(1-sqrt(1-4*x)); sin(x/(1-x)); log(1-x)^4/(1-x); arcsin(x)^3; arctan(x)^2
    log(1+x)/(1-x-x^2); exp(x*(1+x)^3); sinh(x)*arctan(x); exp(x)*bessel_I(0,2*x); exp((1+x)^3-1); dilog(x)/(1-x)
    exp(exp(x)-1); exp(2*(exp(x)-1)); exp(exp(x)-1-x); 1/(2-exp(x)); 1/(2-exp(x))^2; exp(x)/(3-2*exp(x))
    exp(sinh(x)); exp(cosh(x)-1); exp(exp(exp(x)-1)-1); 1/(1+log(1-x)); log(2-exp(x)); 1/sqrt(3-2*exp(x)); (1+x)^x
    exp(x*exp(2*x)); 1/(1-x*exp(x)); exp(x)*sec(x); 2*x/(exp(x)+1); x/log(1-x); exp(tanh(x)); 1/(2-cosh(x))
    lambert_w(-x)^3; exp(x)/(1+lambert_w(-x)); lambert_w(1-exp(x)); 1/(1-x*log(1-x))^2; log(1+x*exp(x)); exp(x*sin(x))
    tan(sin(x))-sin(tan(x)); exp(x*tan(x)+x^2)/(1-x); sqrt(1+x+x^3+x^4+x^7)/(1-x-x^3)
    inverse_series(x-x^2-x^3); inverse_series(x/(1+x+x^3)); inverse_series(2*x+1-exp(x)); inverse_series(x*cos(x))
    inverse_series(x-x^2*exp(x)); inverse_series(log(1+x)/(1+x)); inverse_series(x*(1-x)^2/(1+x))
""".replace("\n", ";").split(";")


def _series(text):
    f = sage_eval(text, locals={"x": SR.var("x"), "inverse_series": sage_fps.inverse_series})
    return sage_fps.fps(f) if f.parent() is SR else f


def _kind(series):
    form = series._search(quick=True).form
    return "no formula" if form is None else ("closed form", "one sum", "two sums")[form.depth()]


def _printed(text):
    series = _series(text)
    str(series)
    return series


def report():
    _printed("exp(x)/(1 - 3*x)")  # the imports are not what is measured
    rows = {text.strip(): cold(lambda text=text: _printed(text.strip()), _kind) for text in FUNCTIONS if text.strip()}
    seconds = {text: row.seconds if row else float("inf") for text, row in rows.items()}
    slowest = max(seconds, key=seconds.get)
    kinds = Counter(row.value if row else "failed" for row in rows.values())
    print(f"Printing {len(rows)} generating functions: {', '.join(f'{count} {kind}' for kind, count in kinds.items())}")
    print(f"  median  {1000 * statistics.median(seconds.values()):9.1f} ms")
    print(f"  slowest {1000 * seconds[slowest]:9.1f} ms  {slowest}")
