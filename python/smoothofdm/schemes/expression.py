"""Reads a scheme as people type it, such as ``Optimal(length=36)``. Nothing is evaluated."""

import ast
import math
import reprlib
import warnings
from itertools import accumulate
from typing import Any

MAX_CHARACTERS = 10_000
MAX_NESTING = 8
IMPORTING = "__import__('gnuradio.smoothofdm').smoothofdm."
"""What makes a scheme's repr an expression that runs whatever has been imported."""

_BRACKETS = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}


def read_call(text: str) -> tuple[str, list[Any], dict[str, Any]]:
    """The name, the arguments and the keywords of a call whose arguments are literals."""
    if len(text) > MAX_CHARACTERS:
        raise ValueError(
            f"the scheme's expression has {len(text)} characters: the limit is {MAX_CHARACTERS}"
        )
    if max(accumulate(_BRACKETS.get(character, 0) for character in text)) > MAX_NESTING:
        raise ValueError(f"the scheme's expression nests too deeply: the limit is {MAX_NESTING}")
    name, _, arguments = text.strip().removeprefix(IMPORTING).partition("(")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # such as of a backslash in a mask's path
            call: Any = _Infinities().visit(ast.parse(f"f({arguments}", mode="eval")).body
        if call.func.id == "f":
            values = [ast.literal_eval(value) for value in call.args]
            named = {keyword.arg: ast.literal_eval(keyword.value) for keyword in call.keywords}
            return name.rpartition(".")[2], values, named
    except (SyntaxError, ValueError, TypeError, AttributeError, OverflowError):
        pass
    except (RecursionError, MemoryError):  # how Python's parser refuses a long chain of signs
        pass
    raise ValueError(f"cannot read {shortened(text)}: write it like Optimal(length=36)")


def shortened(value: object) -> str:
    """A repr that fits in a line of an error."""
    limits = reprlib.Repr()
    limits.maxstring = 80
    return limits.repr(value)


class _Infinities(ast.NodeTransformer):
    """A band with one edge has ``inf`` for the other, which is not a literal."""

    def visit_Name(self, node: ast.Name) -> ast.AST:
        return ast.Constant(math.inf) if node.id == "inf" else node
