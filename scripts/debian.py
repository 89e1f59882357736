"""Unpack Debian's packages for another release or processor into a folder, installing nothing."""

import re
import subprocess
from pathlib import Path

from install import run


class Release:
    """One suite of the archive that this machine's apt uses, for one architecture."""

    def __init__(self, folder: Path, suite: str, architecture: str) -> None:
        self.root, self._apt = folder / "root", folder / "apt"
        for part in ("lists/partial", "archives/partial", "empty"):
            (self._apt / part).mkdir(parents=True, exist_ok=True)
        sites = _output("apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian")
        (self._apt / "sources.list").write_text(f"deb {sites.split()[0]} {suite} main\n")
        (self._apt / "status").touch()
        settings = {
            "APT::Architecture": architecture,
            "APT::Architectures": architecture,
            "APT::Install-Recommends": "false",
            "Dir::Cache": self._apt,
            "Dir::Etc::sourcelist": self._apt / "sources.list",
            "Dir::Etc::sourceparts": self._apt / "empty",
            "Dir::State::lists": self._apt / "lists",
            "Dir::State::status": self._apt / "status",
        }
        self._options = [f"-o{name}={value}" for name, value in settings.items()]
        run(["apt-get", "-qq", *self._options, "update"])

    def newest_python(self) -> str:
        """The name of the package, such as python3.14."""
        names = _output("apt-cache", *self._options, "pkgnames", "python3.")
        return f"python3.{max(map(int, re.findall(r'^python3.([0-9]+)$', names, re.MULTILINE)))}"

    def unpack(self, *packages: str) -> None:
        """Put the packages, and all that they need, under `root`."""
        run(["apt-get", "-qq", *self._options, "install", "--download-only", *packages])
        run(["apt-get", "-qq", *self._options, "autoclean"])
        for archive in (self._apt / "archives").glob("*.deb"):
            run(["dpkg-deb", "--extract", archive, self.root])


def _output(*command: str) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout
