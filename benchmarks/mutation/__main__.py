"""Make small faults in the gear, damage, crack, belt and life code, and see if a test fails.

    python -m benchmarks.mutation --jobs 2 > left.toml
    python -m benchmarks.mutation analysis/cracks --tests tests/analysis/cracks

It works on a copy of the checkout, and needs fork, so it does not run on Windows. A rerun tries
only what survived and the functions that changed, and an interrupted run loses nothing. Kill a
survivor with a test whose expected value comes from a source. If it changes no reported number,
copy its line of the report into a file in benchmarks/mutation/harmless/, and give the reason.

A mutant goes in after the tests are imported, and only in their own process. So it does not reach
an object that a test file builds as it is imported, nor a command run as a process of its own.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SUBJECTS = (
    "core/gear_geometry.py", "analysis/gears", "analysis/drive", "analysis/damage.py",
    "analysis/cracks", "analysis/belts", "analysis/life", "analysis/campaign",
    "analysis/rainflow/settings.py", "analysis/sn/curve_file.py", "analysis/rainflow/campaign.py",
    "analysis/rainflow/channel_life.py", "analysis/rainflow/joining.py",
    "analysis/rainflow/service_spectrum.py", "workflows/commands/life.py", "workflows/duty_logs.py",
)  # fmt: skip
_ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "POLARS_MAX_THREADS")


def parse() -> argparse.Namespace:
    """The command line. `paths` become single files."""
    parser = argparse.ArgumentParser("python -m benchmarks.mutation", description=__doc__)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    add, work = parser.add_argument, Path(tempfile.gettempdir()) / "rigbench-mutation"
    add("paths", nargs="*", default=SUBJECTS, help="files and folders, from the checkout's top")
    add("--tests", nargs="+", help="files and folders of tests; default: all on these subjects")
    add("--jobs", type=int, default=1, help="how many mutants to try at once")
    add("--seconds", type=float, default=4.0, help="of tests for one mutant; default: 4")
    add("--work", type=Path, default=work, help="the folder for the copy and the outcomes")
    add("--afresh", action="store_true", help="try all again, as after a test was taken out")
    add("--report", action="store_true", help="only report what earlier runs found")
    add("--in-copy", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    options.work = options.work.resolve()
    if not hasattr(os, "fork"):
        parser.error("this tool needs fork; run it on Linux")
    if not options.in_copy and options.work.is_relative_to(ROOT):
        parser.error("--work must lie outside the checkout")
    for path in options.paths:
        if Path(path).is_absolute() or not (ROOT / path).exists():
            parser.error(f"{path} is no path from the top of the checkout")
    files = (f for p in options.paths for f in sorted((ROOT / p).rglob("*.py")) or [ROOT / p])
    options.paths = list(dict.fromkeys(file.relative_to(ROOT).as_posix() for file in files))
    return options


def copy_checkout(work: Path) -> None:
    """Bring `work/copy` up to date, and show it under `work/path` as the package rigbench."""
    copy, package = work / "copy", work / "path/rigbench"
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    names = subprocess.check_output(listing, cwd=ROOT, text=True).split("\0")
    files = {Path(name) for name in names if (ROOT / name).is_file()}
    for old in list(copy.rglob("*")):
        if old.is_file() and old.parent.name != "__pycache__":
            old.unlink()
    for file in files:
        (copy / file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(ROOT / file, copy / file)
    package.mkdir(parents=True, exist_ok=True)
    (package / "__init__.py").touch()  # a regular package wins over the editable install
    for marker in copy.glob("*/py.typed"):
        if not (link := package / marker.parent.name).exists():
            link.symlink_to(marker.parent)


def main() -> int:
    options = parse()
    if options.in_copy:
        from benchmarks.mutation.session import run

        return run(options)
    import fcntl

    options.work.mkdir(parents=True, exist_ok=True)
    with (options.work / "lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            sys.exit(f"Another run uses {options.work}; wait for it, or choose another --work.")
        copy_checkout(options.work)
        settings = dict.fromkeys(_ONE_THREAD, "1") | {"PYTHONPATH": str(options.work / "path")}
        command = [sys.executable, "-m", __package__, *sys.argv[1:], f"--work={options.work}"]
        environment = {**os.environ, **settings}
        return subprocess.call([*command, "--in-copy"], cwd=options.work / "copy", env=environment)


if __name__ == "__main__":
    sys.exit(main())
