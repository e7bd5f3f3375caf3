"""The wheel, the kernel cache and the manual's examples."""

import re
import subprocess
import sys
import zipfile
from pathlib import Path

import numba
import pytest
from hatchling.builders.wheel import WheelBuilder

from instances.examples import example_system_file
from solvers.core import compiled

ROOT = Path(__file__).parents[1]


def test_the_wheel_holds_every_file_and_runs_outside_the_checkout(tmp_path):
    wheel = next(WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"]))
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
        packed = set(archive.namelist())
    for package in ("cabling", "instances", "solvers"):
        for path in (ROOT / package).rglob("*.*"):
            assert "__pycache__" in path.parts or path.relative_to(ROOT).as_posix() in packed
    code = "import cabling; print(cabling.__file__, len(cabling.example().turbines))"
    shown = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path / "site", text=True)
    assert shown.split() == [str(tmp_path / "site" / "cabling" / "__init__.py"), "72"]


def test_the_cache_falls_back_when_the_package_is_read_only(tmp_path, monkeypatch):
    (tmp_path / "__pycache__").write_text("a file, so that no folder can be made, even by root")
    monkeypatch.setattr(compiled, "_PACKAGE", tmp_path)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "user"))
    first = compiled._cache_folder.__wrapped__()
    assert first.parent == tmp_path / "user" / "cabling"
    (tmp_path / "helper.py").write_text("from solvers.core.compiled import inline")
    assert compiled._cache_folder.__wrapped__() != first


def test_compilation_is_announced_once():
    notices = []
    with compiled.on_compilation(lambda: notices.append(1)):
        assert numba.njit(lambda: 1)() + numba.njit(lambda: 2)() == 3
    assert notices == [1]


def test_nothing_compiles_on_the_clock():
    code = (
        "import cabling, numba.core.registry as r, gc\n"
        "from cabling.api.solving import prepare\n"
        "from tests.farms import scattered\n"
        "def ready(): return sum(len(k.signatures) for k in gc.get_objects()"
        " if isinstance(k, r.CPUDispatcher))\n"
        "prepare('ga'); prepare('hybrid'); before = ready()\n"
        "farm = scattered(0, 300, 10, [(15, 1)], max_turbines=30)\n"
        "cabling.solve(farm, iterations=6); cabling.solve(farm, 'quick')\n"
        "cabling.solve(scattered(0, 9), 'ga:crossover', iterations=900)\n"
        "print(before > 0, ready() - before)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "True 0\n"


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/layout.md"])
def test_the_python_examples_in_the_manual_run(page, tmp_path, monkeypatch):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.S)
    monkeypatch.chdir(tmp_path)
    Path("site.yaml").write_bytes(example_system_file())
    names = {}
    exec(re.sub(r"time_limit=\d+", "time_limit=0.3", "\n".join(blocks)), names)
    found = vars(names["placed"]) if "placed" in names else names
    assert names["cabling"].check(found["farm"], found["network"])
