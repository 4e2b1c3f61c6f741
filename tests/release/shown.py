"""The commands and code that the README, the docs and the headers of the rig files show."""

import re
import shlex
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
TEMPLATES = sorted((ROOT / "core/rig/templates").glob("*.toml"))
EXAMPLES = sorted((ROOT / "examples").glob("*.toml"))

_OURS = re.compile(r"(rigbench|dask) ")


def steps(file):
    """In their order: ("python", code), ("toml", text), and ("commands", lines of one block)."""
    text = file.read_text("utf-8")
    if file.suffix == ".toml":
        blocks = [("text", "\n".join(re.findall(r"^# {2,}(.*)", text, re.M)))]
    else:
        blocks = re.findall(r"^```(\w*)\n(.*?)^```", text, re.M | re.S)
    for language, body in blocks:
        if language in ("python", "toml"):
            yield language, body
            continue
        lines = [line for line in re.sub(r" *\\\n *", " ", body).splitlines() if words(line)]
        if lines := [line for line in lines if language == "sh" or _OURS.match(line)]:
            yield "commands", [command(line) for line in lines]


def command(line):
    """A line without its remark, which follows three spaces."""
    return re.split(r" {3,}", line.strip())[0]


def words(line):
    return shlex.split(line, comments=True) if _OURS.match(line) else line.partition("#")[0].split()


def commands(file):
    return [line for kind, lines in steps(file) if kind == "commands" for line in lines]
