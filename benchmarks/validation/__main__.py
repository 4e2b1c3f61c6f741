"""Write docs/validation.md. Set RIGBENCH_SAMPLES to include the public measurements."""

import argparse
import importlib
import sys
from pathlib import Path

SUBJECTS = (
    "load_factor", "hoist", "wear", "drum", "belts", "iso", "gearbox", "cracks", "fits",
    "dynamics", "measured", "faults",
)  # fmt: skip
INTRO = """\
# Validation

Published values beside rigbench's, with the difference, what was assumed, and the misprints that we
found. Whatever was fitted to a table, or chosen with one in view, is marked so.
`python -m benchmarks.validation` writes this page; the parts on public data need `RIGBENCH_SAMPLES`
to name its folder."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("subjects", nargs="*", help=f"print only these: {', '.join(SUBJECTS)}")
    chosen = parser.parse_args().subjects
    if unknown := set(chosen) - set(SUBJECTS):
        parser.error(f"there is no subject {', '.join(unknown)}")
    parts = []
    for subject in chosen or SUBJECTS:
        print(subject, file=sys.stderr)
        parts.append(importlib.import_module(f"benchmarks.validation.{subject}").markdown().strip())
    if chosen:
        sys.stdout.reconfigure(encoding="utf-8")
        print("\n\n".join(parts))
    else:
        page = Path(__file__).parents[2] / "docs" / "validation.md"
        page.write_text("\n\n".join((INTRO, *parts)) + "\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
