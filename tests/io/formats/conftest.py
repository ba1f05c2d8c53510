import pytest

from weaklink.io import read


@pytest.fixture
def parse(save):
    return lambda text, **options: read(save(text, "network"), **options)
