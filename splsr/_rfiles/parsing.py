"""Parse a file with rdata, past the few markers that it does not know.

A fit of `splsda` drags along the frame of the call that made it, and with it those markers.
"""

import bz2
import gzip
import lzma
import re
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from splsr._base.optional import require
from splsr._rfiles.objects import RObject

_DECOMPRESSORS: dict[bytes, Callable[[bytes], bytes]] = {
    b"\x1f\x8b": gzip.decompress,
    b"BZh": bz2.decompress,
    b"\xfd7zXZ": lzma.decompress,
}
_HEADER = re.compile(rb"(RD[XA][23]\r?\n)?([XA])\r?\n")
# An unbound value, the base namespace and a package are laid out like these, which rdata reads.
_STAND_INS = {252: 251, 250: 253, 248: 249}
_NAMED_ITEM = 0x402  # the lowest 11 bits of a pairlist's cell that has a name and no attributes


def _parser(is_text: bool, content: memoryview) -> Any:
    module = require(f"rdata.parser.{'_ascii' if is_text else '_xdr'}", "datasets")
    internals = require("rdata.parser._parser", "datasets")

    def numbers_as_text(state: Any) -> Any:
        info, texts = internals.deferred_string_constructor(state)
        for missing in np.flatnonzero(np.ma.filled(np.isnan(state.value[0].value), True)):
            texts[missing].value = None  # rdata writes "nan"
        return info, texts

    class Parser(module.ParserASCII if is_text else module.ParserXDR):  # type: ignore[misc]
        read_ahead: int | None = None

        def parse_int(self) -> int:
            number, self.read_ahead = self.read_ahead, None
            return int(super().parse_int()) if number is None else number

        def parse_R_object(self, *lists: Any, info_int: int | None = None) -> Any:
            # Byte code hands some objects their type. All the others start with it.
            kind = None if info_int is None else internals.RObjectType(info_int)
            if kind not in internals.BYTECODE_SPECIAL_SET:
                flags = self.parse_int()
                self.read_ahead = _STAND_INS.get(flags, flags)
            return super().parse_R_object(*lists, info_int=info_int)

    expanders = {**internals.DEFAULT_ALTREP_MAP, b"deferred_string": numbers_as_text}
    return Parser(content, expand_altrep=True, altrep_constructor_dict=expanders)


def _variables(parser: Any, encoding: str) -> dict[str, RObject]:
    """A workspace is a chain, which rdata would follow by recursion, to Python's limit."""
    variables, seen = {}, list[Any]()
    while parser.parse_int() & 0x7FF == _NAMED_ITEM:
        name = RObject(parser.parse_R_object(seen), encoding, "a name").symbol()
        variables[name] = RObject(parser.parse_R_object(seen), encoding, name)
    return variables


def _parse(content: bytes) -> RObject | dict[str, RObject]:
    for magic, decompress in _DECOMPRESSORS.items():
        if content.startswith(magic):
            content = decompress(content)
    if not (header := _HEADER.match(content)):
        raise ValueError("it does not start as R's files do")
    parser = _parser(header[2] == b"A", memoryview(content)[header.end() :])
    encoding = parser.parse_extra_info(parser.parse_versions()).encoding or "utf-8"
    with warnings.catch_warnings(action="ignore"):  # about parts of R's code, which we skip
        found = (
            _variables(parser, encoding)
            if header[1]
            else RObject(parser.parse_R_object(), encoding, "the object")
        )
    parser.check_complete()
    return found


def parsed(path: Path) -> RObject | dict[str, RObject]:
    """The one object of an .rds file, or the objects of an .RData file by name."""
    content = path.read_bytes()
    try:
        return _parse(content)
    except (MemoryError, ImportError):
        raise  # this machine's lack, not the file's fault
    except NotImplementedError as error:
        cause = "an object of R class 'raw'" if "RAW" in str(error) else f"something ({error})"
        raise ValueError(f"{path} holds {cause}, which the rdata package cannot parse") from error
    except Exception as error:
        raise ValueError(
            f"{path} is not a file that R's saveRDS or save wrote, or is damaged: {error}"
        ) from error
