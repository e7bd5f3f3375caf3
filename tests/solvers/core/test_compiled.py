"""The cache of compiled kernels."""

from pathlib import Path

from solvers.core import compiled
from solvers.search import tree


def test_a_changed_helper_in_another_package_starts_a_new_cache(monkeypatch, tmp_path):
    monkeypatch.setattr(compiled, "_cache_places", lambda: [tmp_path])
    before, read, helper = (
        compiled._cache_folder.__wrapped__(),
        Path.read_bytes,
        Path(tree.__file__),
    )
    monkeypatch.setattr(Path, "read_bytes", lambda path: read(path) + b"#" * (path == helper))
    assert compiled._cache_folder.__wrapped__() != before
