import gc
import os
import signal
from contextlib import closing
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from squitterbench.cli import main
from squitterbench.model.capture import write_capture
from squitterbench.targets.board import BoardTarget
from tests.board.link.pty_board import PtyBoard

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

os.environ.pop("COLUMNS", None)  # readline sets it, and the workers would inherit it

# A background job starts with these ignored, and so would every command that a test interrupts.
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)

SHARED_DATA = Path(__file__).parents[2] / "shared" / "data"


def pytest_collection_finish():
    """Spares the garbage collector the tests themselves, which live to the end."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real recordings and published vectors, which the project does not carry."""
    if not SHARED_DATA.is_dir():
        pytest.skip("the real data in ../shared/data is absent")
    return SHARED_DATA


@pytest.fixture(scope="session")
def uf2_image():
    if not os.environ.get("SQUITTER_UF2"):
        pytest.skip("SQUITTER_UF2 does not name a MicroPython image")
    from bench import _cached_chip

    if _cached_chip.compiler():  # several times faster; SQUITTER_CHIP="" keeps to rp2040py alone
        os.environ.setdefault("SQUITTER_CHIP", _cached_chip.NAME)
    return Path(os.environ["SQUITTER_UF2"])


@pytest.fixture
def squitter():
    """Runs the real command line, and returns click's result."""

    def invoke(*arguments):
        return CliRunner().invoke(main, [str(a) for a in arguments], catch_exceptions=False)

    return invoke


@pytest.fixture
def saved(tmp_path):
    """Saves text or bytes under a name that does not give the format away."""

    def save(content, name="file.txt"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def exported(squitter, tmp_path):
    """Exports a file, or a list of frames, through the command line."""

    def export(source, kind, *options):
        if isinstance(source, list):
            frames, source = source, tmp_path / "capture.csv"
            with source.open("w") as file:
                write_capture(file, frames)
        out = tmp_path / f"exported.{kind}"
        result = squitter("export", source, "--format", kind, "--out", out, *options)
        assert result.exit_code == 0, result.output
        return out

    return export


@pytest.fixture
def flash(tmp_path):
    folder = tmp_path / "flash"
    folder.mkdir()
    return folder


@pytest.fixture
def board(flash):
    with PtyBoard(flash) as board:
        yield board


@pytest.fixture
def target(board):
    with closing(BoardTarget(board.port, patience_s=30)) as target:
        yield target
