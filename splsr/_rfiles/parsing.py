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

from splsr._base.optional import require
from splsr._rfiles.objects import RObject

_DECOMPRESSORS: dict[bytes, Callable[[bytes], bytes]] = {
    b"\x1f\x8b": gzip.decompress,
    b"BZh": bz2.decompress,
    b"\xfd7zXZ": lzma.decompress,
}
_HEADER = re.compile(rb"(?:RD[XA][23]\r?\n)?([XA])\r?\n")
# An unbound value, the base namespace and a package are laid out like these, which rdata reads.
_STAND_INS = {252: 251, 250: 253, 248: 249}


def _parser(is_text: bool, content: memoryview) -> Any:
    module = require(f"rdata.parser.{'_ascii' if is_text else '_xdr'}", "datasets")
    internals = require("rdata.parser._parser", "datasets")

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

    return Parser(content, expand_altrep=True, altrep_constructor_dict=internals.DEFAULT_ALTREP_MAP)


def _parse(content: bytes) -> Any:
    for magic, decompress in _DECOMPRESSORS.items():
        if content.startswith(magic):
            content = decompress(content)
    if not (header := _HEADER.match(content)):
        raise ValueError("it does not start as R's files do")
    parser = _parser(header[1] == b"A", memoryview(content)[header.end() :])
    with warnings.catch_warnings(action="ignore"):  # about parts of R's code, which we skip
        file = parser.parse_all()
    parser.check_complete()
    return file


def parsed(path: Path) -> RObject:
    """The one object of an .rds file, or the chain of named objects of an .RData file."""
    content = path.read_bytes()
    try:
        file = _parse(content)
    except (MemoryError, ImportError):
        raise  # this machine's lack, not the file's fault
    except NotImplementedError as error:
        cause = "an object of R class 'raw'" if "RAW" in str(error) else f"something ({error})"
        raise ValueError(f"{path} holds {cause}, which the rdata package cannot parse") from error
    except Exception as error:
        raise ValueError(
            f"{path} is not a file that R's saveRDS or save wrote, or is damaged: {error}"
        ) from error
    return RObject(file.object, file.extra.encoding or "utf-8", "the object")
