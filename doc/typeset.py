"""Mathematics as MathML, which browsers show without a network; and examples beside their typeset results."""

import re

from docutils import nodes
from docutils.parsers.rst import Directive
from latex2mathml.converter import convert

PROMPT = "sage: "
NAMESPACE = {}
GENFRAC = re.compile(r"\\genfrac\{(\\?.)\}\{(\\?.)\}\{0pt\}\{\}\{([^{}]*)\}\{([^{}]*)\}")
BINOMIAL = re.compile(r"\\binom\{[^{}]*\}\{[^{}]*\}")


def _for_converter(text):
    """It misreads general fractions and the power of a binomial coefficient, and takes a tilde for its relation."""
    text = GENFRAC.sub(r"\\left\1{\3 \\atop \4}\\right\2", text)
    return BINOMIAL.sub(r"{\g<0>}", text).replace(r"\sim", "\N{TILDE OPERATOR}")


def _writer(display):
    def visit(translator, node):
        markup = convert(_for_converter(node.astext()), display=display)
        translator.body.append(
            f'<div style="overflow: auto hidden; padding: 0.4em 0">{markup}</div>' if display == "block" else markup
        )
        raise nodes.SkipNode

    return visit, None


class Typeset(Directive):
    """
    The argument, and then the LaTeX of the last result of the doctest above it.

    So ``sage -t`` checks the very example that the page typesets.
    """

    required_arguments, final_argument_whitespace = 1, True

    def run(self):
        from sage.all import latex, preparse

        if not NAMESPACE:
            exec("from sage.all import *; from sage_fps import *; x, a, n, t, y = var('x a n t y')", NAMESPACE)
        example = self.state.parent[-1]
        lines = [line for line in example.astext().splitlines() if line.startswith(PROMPT)]
        *setup, last = (preparse(line.removeprefix(PROMPT)) for line in lines)
        exec("\n".join(setup), NAMESPACE)
        example.replace_self(nodes.literal_block("\n".join(lines), "\n".join(lines)))
        result = f"{self.arguments[0]} {latex(eval(last, NAMESPACE))}"
        return [nodes.math_block(result, result, nowrap=False, number=None)]


def setup(app):
    app.add_html_math_renderer("mathml", _writer("inline"), _writer("block"))
    app.add_directive("typeset", Typeset)
