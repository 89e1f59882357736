"""Check that the installed package has every file of the source, and kernels with bounds checks.

Usage: python check_wheel.py PROJECT_ROOT
"""

import sys
from importlib import import_module
from pathlib import Path

import splsr

root, installed = Path(sys.argv[1]), Path(splsr.__file__).parent
source = root / "splsr"
kernels = [path.relative_to(source) for path in source.rglob("*.pyx")]

expected = [Path("py.typed"), Path("datasets/registry.toml"), Path("datasets/example.csv")]
for pattern in ("*.py", "*.pyi"):
    expected += [path.relative_to(source) for path in source.rglob(pattern)]
if missing := [str(path) for path in expected if not (installed / path).exists()]:
    sys.exit(f"the wheel lacks {', '.join(missing)}")

modules = [import_module(".".join(["splsr", *path.with_suffix("").parts])) for path in kernels]
binaries = (Path(str(module.__file__)).read_bytes() for module in modules)
if not any(b"Out of bounds on buffer access" in binary for binary in binaries):
    sys.exit("the kernels were built without bounds checks")
print(f"The wheel has all {len(expected)} files and {len(kernels)} kernels.")
