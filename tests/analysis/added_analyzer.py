"""The analyzer that docs/architecture.md walks through, from the code on that page."""

from tests.release import shown

_, _CODE = next(shown.steps(shown.ROOT / "docs/architecture.md"))
exec(_CODE)  # noqa: S102
