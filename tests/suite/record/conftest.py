import shutil

import pytest

from tests.suite.record.folders import TINY, save


@pytest.fixture(scope="session")
def _tiny(tmp_path_factory):
    return save(tmp_path_factory.mktemp("tiny"), *TINY, "--note", "serial=0042", "--seed", 5)


@pytest.fixture
def tiny(_tiny, tmp_path):
    """A finished record of five runs on the simulator, to do with as the test likes."""
    return shutil.copytree(_tiny, tmp_path / "tiny")
