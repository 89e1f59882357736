"""Rules for the kernels' source that no compiler enforces."""

import re
from pathlib import Path

CORE = Path(__file__).resolve().parents[2] / "splsr" / "_core"


def with_its_parts(path):
    text = re.sub(r"#.*", "", path.read_text(encoding="utf-8"))
    return re.sub(r'include "(.+)"', lambda part: with_its_parts(path.parent / part[1]), text)


def test_a_cloned_function_stands_above_its_callers():
    # Otherwise clang 14 compiles the AVX2 clone with all its arguments at 0, and says nothing.
    cloned = {
        f"{path.relative_to(CORE)}: {found[1]}": re.search(rf"\b{found[1]}\(", text).start()
        == found.start(1)
        for path in CORE.rglob("*.pyx")
        for text in [with_its_parts(path)]
        for found in re.finditer(r"cdef (?:inline )?(?:simd|fused)_void (\w+)\(", text)
    }
    assert cloned
    assert [name for name, comes_first in cloned.items() if not comes_first] == []
