import pytest


@pytest.fixture
def saved(tmp_path):
    """Saves text or bytes under a name that does not give the format away."""

    def save(content, name="file.txt"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save
