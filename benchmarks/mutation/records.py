"""What earlier runs found, the survivors that are known to be harmless, and the report."""

import json
import tomllib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from benchmarks.mutation.mutants import Mutant

KILLED, HARMLESS = "killed", "harmless"
SURVIVED, UNREACHED, NOT_SWAPPED, UNTRIED = "survived", "unreached", "not swapped", "untried"
HARMLESS_FOLDER = Path(__file__).with_name("harmless")


@dataclass(frozen=True)
class Outcome:
    """`detail` names the test that killed a mutant, or says how many a survivor passed."""

    status: str
    detail: str


class Records:
    """Outcomes in a file, a line each, so that an interrupted run loses none."""

    def __init__(self, file: Path) -> None:
        self._file, self._outcomes = file, {}
        for line in file.read_text("utf-8").splitlines() if file.exists() else ():
            *key, status, detail = json.loads(line)
            self._outcomes[tuple(key)] = Outcome(status, detail)
        self._harmless = {
            (path, title, change): reason
            for file in sorted(HARMLESS_FOLDER.glob("*.toml"))
            for path, titles in tomllib.loads(file.read_text("utf-8")).items()
            for title, changes in titles.items()
            for change, reason in changes.items()
        }

    def outcome(self, mutant: Mutant) -> Outcome:
        """The last one, if the mutant's function has not changed since."""
        if reason := self._harmless.get(mutant.key):
            return Outcome(HARMLESS, reason)
        return self._outcomes.get((*mutant.key, mutant.digest), Outcome(UNTRIED, ""))

    def add(self, mutant: Mutant, outcome: Outcome) -> None:
        """A run with fewer tests, none of which reaches a survivor, leaves it a survivor."""
        if (self.outcome(mutant).status, outcome.status) == (SURVIVED, UNREACHED):
            return
        key = (*mutant.key, mutant.digest)
        self._outcomes[key] = outcome
        with self._file.open("a", encoding="utf-8") as file:
            print(json.dumps([*key, outcome.status, outcome.detail]), file=file)

    def left(self, mutants: Sequence[Mutant]) -> list[Mutant]:
        """Those that are neither killed nor harmless."""
        return [each for each in mutants if self.outcome(each).status not in (KILLED, HARMLESS)]

    def report(self, mutants: Sequence[Mutant]) -> str:
        """What is left, in the form of the file of harmless mutants; then the counts."""
        lines, last = [], None
        for mutant in self.left(mutants):
            (file, title, change), outcome = mutant.key, self.outcome(mutant)
            if last != (last := (file, title)):
                lines.append(f'\n["{file}"."{title}"]')
            note = f"line {mutant.old.lineno}: {outcome.status} {outcome.detail}".strip()
            lines.append(f'{json.dumps(change, ensure_ascii=False)} = ""  # {note}')
        lines.append("")
        files, keys = dict.fromkeys(m.key[0] for m in mutants), {m.key for m in mutants}
        for key in self._harmless:
            if key[0] in files and key not in keys:
                lines.append(f"# Listed as harmless, but no longer there: {', '.join(key)}")
        for file in files:
            counts = Counter(self.outcome(m).status for m in mutants if m.key[0] == file)
            lines.append(f"# {file}: {', '.join(f'{n} {name}' for name, n in counts.items())}")
        return "\n".join(lines)
