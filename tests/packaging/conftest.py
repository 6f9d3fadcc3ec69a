import os
import shutil

import pytest

from program import ROOT, call


@pytest.fixture(autouse=True)
def share_the_compilers_cache(tmp_path, monkeypatch):
    """The cache knows a unit by its path from the build's folder, so each build lies in its sources, as ours does."""
    settings = {"TMPDIR": tmp_path, "CCACHE_BASEDIR": tmp_path, "SKBUILD_BUILD_DIR": "build", "CXX": "c++",
                "CMAKE_GENERATOR": "Unix Makefiles", "CMAKE_BUILD_PARALLEL_LEVEL": os.cpu_count()}
    for name, value in settings.items():
        monkeypatch.setenv(name, str(value))


@pytest.fixture
def repository(tmp_path):
    """A git repository with a copy of the sources."""
    origin = tmp_path / "origin"
    for folder in ("apps", "cmake", "datasets/renderer", "modules"):
        shutil.copytree(ROOT / folder, origin / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("CMakeLists.txt", "README.md", "pyproject.toml"):
        shutil.copy(ROOT / name, origin)
    for words in (["init", "-b", "main"], ["add", "."], ["commit", "-m", "Copy"]):
        call("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", *words, cwd=origin)
    return origin
