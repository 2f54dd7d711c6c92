"""The JSON Schemas of schemas/: the one source for the state file and the Dataset's layout."""

import json
from functools import cache
from pathlib import Path
from typing import Any

from ..errors import InputError, unknown
from ..state.stored import VERSION


@cache
def load(name: str) -> dict[str, Any]:
    """The "state" or "dataset" schema, from the wheel or else from the checkout."""
    package = Path(__file__).parents[1]
    folder = package / "schemas" if (package / "schemas").is_dir() else package.parent / "schemas"
    return json.loads((folder / f"{name}-{VERSION}.json").read_text(encoding="utf-8"))


def validate(name: str, document: Any) -> None:
    """Raise an `InputError` that names the first offending key."""
    from jsonschema import Draft202012Validator

    errors = list(Draft202012Validator(load(name)).iter_errors(document))
    if not errors:
        return
    # A misspelt key is the cause of the missing one, so report it first.
    error = min(errors, key=lambda e: e.validator != "additionalProperties")
    where = ".".join(map(str, error.absolute_path)) or "the top level"
    rule: Any = error.schema
    if error.validator == "additionalProperties":
        instance: Any = error.instance
        key = next(key for key in instance if key not in rule["properties"])
        raise unknown(f"key in {where}:", key, rule["properties"])
    raise InputError(f"In {where}: {error.message:.200}. {rule.get('description', '')}".strip())
