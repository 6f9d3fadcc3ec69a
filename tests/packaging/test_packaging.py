"""Each way to get the library, tried from outside the checkout."""
import json
import os
import re
import shutil
import subprocess
import sys

import pytest
from PIL import Image

from program import A, B, ROOT, make_collection, make_scene

pytestmark = pytest.mark.integration


@pytest.fixture(autouse=True)
def share_the_compilers_cache(tmp_path, monkeypatch):
    """The units lie in the build's folder, whose name must not count."""
    for name in ("TMPDIR", "CCACHE_BASEDIR"):
        monkeypatch.setenv(name, str(tmp_path))


def call(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def build(source, folder, *options, target="all"):
    call("cmake", "-S", source, "-B", folder, *options)
    call("cmake", "--build", folder, "-j", os.cpu_count(), "--target", target)


def make_repository(origin):
    for folder in ("apps", "cmake", "datasets/renderer", "modules"):
        shutil.copytree(ROOT / folder, origin / folder)
    for name in ("CMakeLists.txt", "pyproject.toml"):
        shutil.copy(ROOT / name, origin)
    for words in (["init", "-b", "main"], ["add", "."], ["commit", "-m", "Copy"]):
        call("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", *words, cwd=origin)
    return origin


def check_examples_against(prefix, scratch):
    build(shutil.copytree(ROOT / "tests/releases/0.1/examples", scratch / "examples"), scratch / "built",
          f"-DCMAKE_PREFIX_PATH={prefix}", target="example_match_pair")
    assert int(call(scratch / "built/example_match_pair", A, B).split()[0]) > 3000
    assert call(prefix / "bin/affmatch", "--version").startswith("affmatch ")


def test_the_debian_package_holds_the_static_library(tmp_path):
    call("cpack", "-B", tmp_path, cwd=ROOT / "build")
    call("dpkg-deb", "--extract", next(tmp_path.glob("affmatch_*.deb")), tmp_path / "root")
    check_examples_against(tmp_path / "root/usr", tmp_path)
    needs = call("dpkg-deb", "--field", next(tmp_path.glob("affmatch_*.deb")), "Depends")
    assert re.search(r"libopencv-core\d+\S* \(>= ", needs) and "libhwy-dev (>= " in needs


def test_a_shared_build_installs(tmp_path):
    build(ROOT, tmp_path / "build", "-DBUILD_SHARED_LIBS=ON", "-DAFFMATCH_TESTS=OFF")
    call("cmake", "--install", tmp_path / "build", "--prefix", tmp_path / "prefix")
    shutil.rmtree(tmp_path / "build")
    assert list((tmp_path / "prefix").rglob("libaffmatch_matching.so"))
    check_examples_against(tmp_path / "prefix", tmp_path)


def test_fetch_content_builds_the_geometry_optimised_and_without_opencv(tmp_path):
    origin = make_repository(tmp_path / "origin")
    (tmp_path / "CMakeLists.txt").write_text(f"""
        cmake_minimum_required(VERSION 3.18)
        project(user LANGUAGES CXX)
        include(FetchContent)
        FetchContent_Declare(affmatch GIT_REPOSITORY {origin.as_uri()} GIT_TAG main)
        FetchContent_MakeAvailable(affmatch)
        add_executable(user "{ROOT}/apps/examples/overlap.cpp")
        target_link_libraries(user PRIVATE affmatch::geometry)""")
    build(tmp_path, tmp_path / "build", "-DAFFMATCH_GEOMETRY_ONLY=ON", "-DCMAKE_DISABLE_FIND_PACKAGE_OpenCV=ON",
          "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON")
    assert call(tmp_path / "build/user").startswith("Jaccard index 0.418")
    units = json.loads((tmp_path / "build/compile_commands.json").read_text())
    optimised = {("modules/geometry" in unit["file"], "-O3" in unit["command"]) for unit in units}
    assert optimised == {(True, True), (False, False)}


def test_pip_builds_a_wheel_that_installs_outside_the_checkout(tmp_path):
    call(ROOT / "run", "wheel", tmp_path / "wheel")
    assert "libopencv-core" in (tmp_path / "wheel/packages.txt").read_text()
    call(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", tmp_path)
    call(tmp_path / "bin/python", "-m", "pip", "install", "--no-index", *tmp_path.glob("wheel/*.whl"), cwd=tmp_path)
    script = f"import affmatch; print(affmatch.__file__, len(affmatch.match('{A}', '{B}')))"
    place, count = call(tmp_path / "bin/python", "-c", script, cwd=tmp_path).split()
    assert place.startswith(str(tmp_path)) and int(count) > 3000
    assert "matches" in call(tmp_path / "bin/affmatch", "match", A, B)


def test_pybind11_comes_from_pip_only_where_the_system_lacks_it():
    words = sys.executable, "-B", "-c", "import wheel_backend; print(wheel_backend.get_requires_for_build_wheel())"
    hidden = os.environ | {"CMAKE_ARGS": "-DCMAKE_FIND_ROOT_PATH=/none -DCMAKE_FIND_ROOT_PATH_MODE_PACKAGE=ONLY"}
    assert call(*words, cwd=ROOT / "modules/python") == "[]\n"
    assert "pybind11" in call(*words, cwd=ROOT / "modules/python", env=hidden)


def test_a_failed_build_names_the_missing_package(tmp_path):
    done = subprocess.run([sys.executable, "-c", f"import wheel_backend; wheel_backend.build_wheel('{tmp_path}')"],
                          cwd=ROOT / "modules/python", capture_output=True, text=True,
                          env=os.environ | {"CMAKE_ARGS": "-DCMAKE_FIND_ROOT_PATH=/none "
                                                          "-DCMAKE_FIND_ROOT_PATH_MODE_PACKAGE=ONLY"})
    assert done.returncode == 1 and "libeigen3-dev" in done.stderr.splitlines()[-1]


def test_the_other_examples_run(tmp_path):
    images = sorted(make_collection(tmp_path / "images", 3).iterdir())
    assert len(re.findall(r"\d{3,} matches", call(ROOT / "build/bin/example_one_to_many", *images))) == 2
    Image.open(images[1]).convert("L").save(images[1])
    call(ROOT / "build/bin/example_panorama", tmp_path / "panorama.png", *images)
    assert Image.open(tmp_path / "panorama.png").width > 300
    views = sorted(make_scene(tmp_path / "scene", 2).iterdir())
    assert "baseline" in call(ROOT / "build/bin/example_pose", *views, tmp_path / "cloud.ply", "400,400,219.5,179.5")
    assert re.search(r"element vertex \d{4,}", (tmp_path / "cloud.ply").read_text())
    Image.new("L", (260, 200)).save(tmp_path / "dark.png")
    for example in ([ROOT / "build/bin/example_follow"], [sys.executable, ROOT / "apps/examples/follow.py"]):
        lines = call(*example, images[0], images[1], tmp_path / "dark.png", images[2],
                     env=os.environ | {"PYTHONPATH": str(ROOT / "build/python")}).splitlines()
        assert [line.split()[-1] for line in lines] == ["found", "lost", "found"]


def test_the_docs_show_the_examples_as_they_are():
    manual = (ROOT / "docs/library.md").read_text() + (ROOT / "docs/python.md").read_text()
    for example in (ROOT / "apps/examples").glob("*.[cp][py]*"):
        assert example.read_text() in manual, example.name
