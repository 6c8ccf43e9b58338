import pytest

from planner.models.formats import read_model


@pytest.fixture
def read(tmp_path):
    def read(name, content, settings=None):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_model(tmp_path / name, settings=settings)

    return read
