"""Build splsr into the virtual environment .venv, or the one that SPLSR_VENV names.

Usage: python3 scripts/install.py [extra ...]
"""

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit(f"splsr needs Python 3.11 or later, but this is {sys.version.split()[0]}")

import tomllib

ROOT = Path(__file__).resolve().parents[1]
VENV = Path(os.environ.get("SPLSR_VENV") or ROOT / ".venv").resolve()
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))


def run(
    command: Sequence[str | Path], variables: dict[str, str] | None = None, folder: Path = ROOT
) -> None:
    """Run a command with more environment variables, and exit if it fails."""
    environment = os.environ | (variables or {})
    if status := subprocess.run(command, cwd=folder, env=environment).returncode:
        sys.exit(status)


def python(*arguments: str) -> None:
    """Run the environment's Python from the project's root, and exit if it fails."""
    path = os.pathsep.join([str(PROGRAMS), os.environ.get("PATH", "")])
    run([PROGRAMS / "python", *arguments], {"PATH": path})


def install(*extras: str) -> None:
    """Make the environment if need be, and bring it up to date with the source."""
    if not any(PROGRAMS.glob("pip*")):
        run([sys.executable, "-m", "venv", VENV])
    print(f"Installing splsr into {VENV}. The first build takes about a minute.", flush=True)
    pip = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    python(*pip, "ninja", *PROJECT["build-system"]["requires"])
    # With its tools and its build folder kept, a later build compiles only what has changed.
    kept_build = ["--no-build-isolation", f"--config-settings=build-dir={VENV / 'build'}"]
    python(*pip, *kept_build, f".[{','.join(extras)}]" if extras else ".")


if __name__ == "__main__":
    install(*sys.argv[1:])
