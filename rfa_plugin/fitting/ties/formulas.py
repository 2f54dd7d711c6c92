"""The arithmetic of a tie that is given as text. No other code is ever run from it."""

import ast
import operator
import re
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_FUNCTIONS = {"sqrt": np.sqrt, "exp": np.exp, "log": np.log}
_LONGEST = 500  # the most characters in a formula


def evaluated(text: str, in_braces: Callable[[str], Any]) -> Any:
    """Evaluate a tie's formula, which may hold only arithmetic and `_FUNCTIONS`."""
    names: dict[str, Any] = {"pi": np.pi}

    def stand_in(match: re.Match[str]) -> str:
        names[key := f"_{len(names)}"] = in_braces(match[1].strip())
        return key

    def value_of(node: ast.AST) -> Any:
        match node:
            case ast.Constant(value=int() | float() as number):
                return np.float64(number)
            case ast.Name(id=name) if name in names:
                return names[name]
            case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](value_of(operand))
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](value_of(left), value_of(right))
            case ast.Call(func=ast.Name(id=name), args=[argument]) if name in _FUNCTIONS:
                return _FUNCTIONS[name](value_of(argument))
        raise SyntaxError(f"{ast.unparse(node)!r} has no meaning here")

    if len(text) > _LONGEST:
        raise SyntaxError(f"it is longer than {_LONGEST} characters")
    plain = re.sub(r"\{([^{}]*)\}", stand_in, text).replace("^", "**").strip()
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(plain, mode="eval")
    except (ValueError, MemoryError):  # from a null character, or from deep nesting
        raise SyntaxError("it cannot be parsed") from None
    return value_of(tree.body)
