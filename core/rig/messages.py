"""pydantic's validation errors, in the words of the rig file."""

import re

from pydantic import ValidationError

from rigbench.core.errors import InputError, suggest


def explain(error: ValidationError) -> InputError:
    """The first problem of a validation as an `InputError`, with its key and advice.

    Args:
        error: What pydantic raised.
    """
    first = error.errors(include_url=False)[0]
    context = first.get("ctx", {})
    path = [str(part) for part in first["loc"] if "[" not in str(part)]  # no union members
    value = first["input"]
    shown = f'"{value}"' if isinstance(value, str) else str(value)
    match first["type"]:
        case "rig":
            path += filter(None, [context["key"]])
            cause, cure = context["cause"], context["cure"]
        case "missing":
            cause, cure = "this key is missing", "add it"
        case "literal_error":
            choices = re.findall(r"'([^']*)'", context["expected"])
            cause, cure = f"{shown} is not allowed", suggest(str(value), choices)
        case "model_type" | "dict_type":
            cause, cure = f"{shown} is not a table", f"write [{'.'.join(path)}] above its keys"
        case "greater_than" | "greater_than_equal" | "less_than" | "less_than_equal":
            cause, cure = "this value is not possible", first["msg"].replace("Input", "it")
        case _:
            rule = first["msg"].replace("Input should", "it should").removeprefix("Value error, ")
            cause, cure = f"{shown} is not possible", rule.split(", unable to")[0]
    return InputError(cause, place=".".join(path) or None, cure=cure)
