"""Scans the crates of published.csv, each as it was published, and prints a Markdown table."""

from __future__ import annotations

import argparse
import csv
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

HEADINGS = ["crate", "options", "functions analysed", "serious", "serious at the first scan", "seconds"]


class Crate(NamedTuple):
    """A row of published.csv."""

    crate: str
    version: str
    options: str
    serious_at_first: str


def listed() -> list[Crate]:
    """Every crate of the list, in its order."""
    with Path(__file__).with_suffix(".csv").open(newline="", encoding="utf-8") as file:
        return [Crate(**row) for row in csv.DictReader(file)]


def output_of(command: list[str], folder: Path) -> str:
    """Runs a command, which builds in its own folder and so from nothing."""
    environment = {**os.environ, "CARGO_TARGET_DIR": str(folder / "target")}
    ran = subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True, encoding="utf-8")
    return ran.stdout


def fetch(crate: Crate, folder: Path) -> Path:
    """Has cargo download a crate and its dependencies, and returns a copy of it within `folder`."""
    asking, copy = folder / "asking", folder / crate.crate
    asking.mkdir()
    (asking / "lib.rs").touch()
    (asking / "Cargo.toml").write_text(
        '[package]\nname = "asking"\nedition = "2024"\n[lib]\npath = "lib.rs"\n[workspace]\n'
        f'[dependencies]\n{crate.crate} = "={crate.version}"\n'
    )
    packages = json.loads(output_of(["cargo", "metadata", "--format-version=1"], asking))["packages"]
    package = next(it for it in packages if (it["name"], it["version"]) == (crate.crate, crate.version))
    shutil.copytree(Path(package["manifest_path"]).parent, copy)
    output_of(["cargo", "fetch"], copy)
    return copy


def measure(tool: Path, crate: Crate, scratch: Path) -> list[str]:
    """The cells after a crate's name and options. The time includes building its tests."""
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        copy = fetch(crate, Path(folder))
        start = time.monotonic()
        report = output_of([str(tool), "ofp", "scan", "--json", *crate.options.split()], copy)
        seconds = time.monotonic() - start
    functions = json.loads(report)["functions"]
    analysed = sum(it["verdict"] != "not_analysed" for it in functions)
    serious = sum(it["severity"] == "serious" for it in functions)
    return [f"{analysed} of {len(functions)}", str(serious), crate.serious_at_first, f"{seconds:.0f}"]


def print_row(cells: list[str]) -> None:
    """Prints a row at once, since the next may take minutes."""
    print(f"| {' | '.join(cells)} |", flush=True)


def main() -> int:
    """Returns 1 if some crate could not be scanned."""
    parser = argparse.ArgumentParser(prog="scripts/evaluate published", usage="%(prog)s [CRATE..]")
    parser.add_argument("tool", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("scratch", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("names", nargs="*", metavar="CRATE", help="scan only these crates of the list")
    arguments = parser.parse_args()
    crates = listed()
    known = [it.crate for it in crates]
    for name in arguments.names:
        if name not in known:
            parser.error(f"{name} is not one of {', '.join(known)}")
    arguments.scratch.mkdir(parents=True, exist_ok=True)

    print_row(HEADINGS)
    print_row(["---"] * len(HEADINGS))
    has_failed = False
    for crate in crates:
        if arguments.names and crate.crate not in arguments.names:
            continue
        try:
            cells = measure(arguments.tool.resolve(), crate, arguments.scratch.resolve())
        except subprocess.CalledProcessError as error:
            print(f"{crate.crate}: {error}\n{error.stderr}", file=sys.stderr)
            cells, has_failed = ["failed", "", crate.serious_at_first, ""], True
        print_row([f"{crate.crate} {crate.version}", crate.options and f"`{crate.options}`", *cells])
    return int(has_failed)


if __name__ == "__main__":
    sys.exit(main())
