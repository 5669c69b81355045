"""Reads the texts that release 0.1.0 stored in a .blend: the `repr` of its load options, and a path with a person."""

import ast
import re
from typing import Any

_PATH_AND_PERSON = re.compile(
    r"(.*\.(?:c3d|trc|[ct]sv|txt|jsonl?|np[yz]|pkl?|pickle|joblib|pth?|smpl|bsor|bvh)) (.*)", re.IGNORECASE | re.DOTALL
)
_OPTIONS_HEIGHT_AND_MODEL = re.compile(r"(LoadOptions\(.*\}\)) (None|[\d.]+) (.*)", re.DOTALL)


def load_options_v1(text: str) -> dict[str, Any]:
    """The options that were set, from `LoadOptions(fps=None, ...)`. Each default was None, False or empty."""
    call: Any = ast.parse(text, mode="eval").body
    values = {keyword.arg: ast.literal_eval(keyword.value) for keyword in call.keywords}
    return {name: value for name, value in values.items() if value is not False and value not in (None, {})}


def performer_v1(source: str, sizing: str) -> tuple[str, str, dict[str, Any]]:
    """The take, the person and the options that were set, from the two texts of a version 1 performer record."""
    if found := _PATH_AND_PERSON.fullmatch(source):
        take, person = found.groups()
    else:  # "sample", or a folder of files
        take, person = source.rsplit(" ", 1) if " " in source else (source, "")
    load, height, model = _OPTIONS_HEIGHT_AND_MODEL.findall(sizing)[0]
    body = {"height": ast.literal_eval(height), "smpl_model": None if model == "None" else model}
    return take, person, load_options_v1(load) | {name: value for name, value in body.items() if value}
