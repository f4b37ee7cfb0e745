"""The sources of the design, and Yosys to read them."""

import subprocess
import sys
from pathlib import Path

SOURCES = sorted(Path(__file__).parent.glob("*.v"))
TOP = "squitter_modulator"

# In a process of its own, because an error in Yosys ends the process.
_RUN_COMMANDS = """
import sys
from pyosys import libyosys
design = libyosys.Design()
for command in sys.argv[1:]:
    libyosys.run_pass(command, design)
"""


def run(sources: list[Path], *commands: str, cwd: Path) -> subprocess.CompletedProcess[str]:
    """Read the sources and run the commands. The log and any error are in ``stdout``."""
    read = "read_verilog -formal " + " ".join(f'"{source}"' for source in sources)
    return subprocess.run(
        [sys.executable, "-c", _RUN_COMMANDS, read, *commands],
        cwd=cwd,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
