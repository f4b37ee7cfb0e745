"""The process that grades one folder: FOLDER MICROPYTHON NAME... It prints a line of JSON each."""

import faulthandler
import io
import json
import sys
import warnings
from contextlib import redirect_stdout, suppress
from pathlib import Path

from squitterbench.board.firmware import load_firmware
from squitterbench.files.errors import SquitterError
from squitterbench.files.notices import printable
from squitterbench.lab.batch import WHOLE
from squitterbench.lab.grading import faults

_LONGEST_S = 60  # for what no exception can stop, such as one vast multiplication
_MOST_BYTES = 1 << 30
_PRINTED_LINES = 8


class _Printed(io.StringIO):
    def write(self, text: str) -> int:
        return super().write(text) if self.tell() < 2_000 else len(text)


def grade(folder: Path, name: str, micropython: Path | None = None) -> dict[str, str]:
    found, firmware_name, printed = [], "", _Printed()
    try:
        with redirect_stdout(printed), warnings.catch_warnings(action="ignore"):
            firmware = load_firmware(folder, [] if name == WHOLE else [name])
            firmware_name = str(firmware)
            for fault in faults(firmware, name, micropython):
                found.append(fault)
    except SquitterError as error:
        found.append(str(error))
    except Exception as error:  # its results were of a kind that nothing downstream expects
        found.append(f"the bench cannot use what this work gives it: {error!r}")
    if found and (lines := printed.getvalue().splitlines()[:_PRINTED_LINES]):
        found += ["It printed:", *(f"  {line[:200]}" for line in lines)]
    detail = "\n".join(map(printable, "\n".join(found).split("\n")))
    return {"firmware": firmware_name, "detail": detail}


def _limit_memory() -> None:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_DATA, (_MOST_BYTES, _MOST_BYTES))


if __name__ == "__main__":
    _limit_memory()
    for each in sys.argv[3:]:
        faulthandler.dump_traceback_later(_LONGEST_S * (5 if each == WHOLE else 1), exit=True)
        print(json.dumps(grade(Path(sys.argv[1]), each, Path(sys.argv[2]))), flush=True)
