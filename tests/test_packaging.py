"""The wheel, the kernel cache and the manual's examples."""

import os
import re
import shutil
import site
import subprocess
import sys
from pathlib import Path

import numba
import pytest
from hatchling.builders.sdist import SdistBuilder

from instances.examples import example_system_file
from solvers.core import compiled

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="module", params=["sdist", "git"])
def installed(request, tmp_path_factory):
    """A folder that the project is installed in, without its dependencies."""
    folder = tmp_path_factory.mktemp(request.param)
    source = next(SdistBuilder(str(ROOT)).build(directory=str(folder)))
    if request.param == "git":
        shutil.unpack_archive(source, folder / "unpacked", filter="data")
        (repository,) = (folder / "unpacked").iterdir()
        git = ["git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test@example.org"]
        for words in (["init"], ["add", "."], ["commit", "--message", "all"]):
            subprocess.run([*git, *words], check=True, capture_output=True)
        source = f"git+{repository.as_uri()}"
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-build-isolation"]
    options = ["--no-index", "--no-compile", "--no-cache-dir", "--target", folder / "site"]
    subprocess.run([*pip, *options, source], check=True, capture_output=True)
    return folder / "site"


def test_the_installed_project_has_one_name_and_every_file(installed):
    assert {p.name for p in installed.iterdir() if not p.suffix} == {"bin", "cabling"}
    for package, home in (("cabling", ""), ("instances", "_instances"), ("solvers", "_solvers")):
        for path in (ROOT / package).rglob("*.*"):
            copy = installed / "cabling" / home / path.relative_to(ROOT / package)
            assert "__pycache__" in path.parts or copy.is_file()


USERS_PROGRAM = """
import importlib, pkgutil
import cabling, instances, solvers.mine

for module in pkgutil.walk_packages(cabling.__path__, "cabling."):
    module.name.endswith("__main__") or importlib.import_module(module.name)
farm = cabling.Farm.from_arrays([(900, 0), (1800, 0)], [(0, 0)], [(2, 10)])
print(cabling.__file__, len(cabling.example().turbines), cabling.solve(farm, "mst").cost)
print(instances.OWNER, solvers.mine.OWNER, all(getattr(cabling, name) for name in cabling.__all__))
"""


@pytest.mark.parametrize("installed", ["git"], indirect=True)
def test_it_works_beside_a_users_own_solvers_and_instances(installed, tmp_path):
    (tmp_path / "solvers").mkdir()
    for name in ("instances.py", "solvers/mine.py"):
        (tmp_path / name).write_text("OWNER = 'user'")
    # Without `site`, the editable install of the checkout is out of sight.
    paths = os.pathsep.join([str(installed), *site.getsitepackages()])
    shown = subprocess.check_output(
        [sys.executable, "-S", "-W", "ignore", "-c", USERS_PROGRAM],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": paths, "NUMBA_DISABLE_JIT": "1"},
        text=True,
    )
    home = str(installed / "cabling" / "__init__.py")
    assert shown.split() == [home, "72", "18000.0", "user", "user", "True"]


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
