"""The rig files that `init` writes."""

from importlib import resources


def templates() -> dict[str, str]:
    """Every template's text, by its name."""
    folder = resources.files(__name__)
    return {
        file.name.removesuffix(".toml"): file.read_text(encoding="utf-8")
        for file in sorted(folder.iterdir(), key=lambda file: file.name)
        if file.name.endswith(".toml")
    }
