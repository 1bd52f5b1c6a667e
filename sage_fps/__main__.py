"""The command line: ``python -m sage_fps 'arcsin(x)^2' [--at P] [--terms N] [--latex]``."""

from __future__ import annotations

import argparse
import sys

from sage.all import latex

from . import FPSError, fps
from .printing.series_text import first_terms


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="python -m sage_fps", description="Expand a function into its formal power series."
    )
    parser.add_argument(
        "function", help="an expression such as 'arcsin(x)^2'; put -- before one that starts with a minus sign"
    )
    parser.add_argument(
        "--at", default="0", metavar="P", help="the point, such as 1, pi/2 or oo; write --at=-oo for a negative one"
    )
    parser.add_argument("--terms", type=int, metavar="N", help="also print the terms with an exponent below N")
    parser.add_argument("--var", metavar="X", help="the variable, if the expression has several")
    parser.add_argument("--latex", action="store_true", help="print LaTeX")
    options = parser.parse_args(arguments)
    write = latex if options.latex else str
    try:
        series = fps(options.function, options.var, options.at)
        print(write(series.formula() if series.has_formula() else series))
        if options.terms is not None:
            print(first_terms(series, options.terms, write))
    except (FPSError, ValueError, TypeError, ZeroDivisionError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
