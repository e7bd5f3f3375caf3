import pytest

from tests.processes import server


@pytest.fixture(scope="package")
def api(tmp_path_factory):
    """One server for several files of tests, as it takes seconds to start."""
    with server(tmp_path_factory.mktemp("service"), "--jobs", 2, "--max-queue", 6) as client:
        yield client
