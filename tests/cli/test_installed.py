"""A wheel carries everything that an installed copy needs."""

import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_the_wheel_runs_from_any_folder(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "installed")

    def squitter(*arguments):
        # -S leaves out the checkout, which an editable install puts on the path.
        folders = [str(tmp_path / "installed"), sysconfig.get_path("purelib")]
        start = f"import sys; sys.path[:0] = {folders}; from squitterbench.cli import main; main()"
        command = [sys.executable, "-S", "-c", start, *arguments]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    assert "airborne position" in squitter("run", "demo", "--out", "demo.csv")
    assert "vehicle" in squitter("run", "airfield", "--duration", "2", "--pulses")
    squitter("report", "demo.csv", "--input", "demo", "--out", "demo.html")
    assert "outlived its position" in (tmp_path / "demo.html").read_text(encoding="utf-8")
    assert "pico-w" in squitter("boards")
    assert (tmp_path / "installed/squitterbench/shipped/firmware/main.py").is_file()
