"""Each way to get the C++ library, tried from outside the checkout."""
import json
import os
import re
import shutil

from program import A, B, ROOT, call


def build(source, folder, *options, target="all"):
    call("cmake", "-S", source, "-B", folder, *options)
    call("cmake", "--build", folder, "-j", os.cpu_count(), "--target", target)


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


def test_a_shared_build_installs(tmp_path, repository):
    build(repository, repository / "build", "-DBUILD_SHARED_LIBS=ON", "-DAFFMATCH_TESTS=OFF")
    call("cmake", "--install", repository / "build", "--prefix", tmp_path / "prefix")
    shutil.rmtree(repository)
    assert list((tmp_path / "prefix").rglob("libaffmatch_matching.so"))
    check_examples_against(tmp_path / "prefix", tmp_path)


def test_fetch_content_builds_the_geometry_optimised_and_without_opencv(tmp_path, repository):
    (tmp_path / "CMakeLists.txt").write_text(f"""
        cmake_minimum_required(VERSION 3.18)
        project(user LANGUAGES CXX)
        include(FetchContent)
        FetchContent_Declare(affmatch GIT_REPOSITORY {repository.as_uri()} GIT_TAG main)
        FetchContent_MakeAvailable(affmatch)
        add_executable(user "{ROOT}/apps/examples/overlap.cpp")
        target_link_libraries(user PRIVATE affmatch::geometry)""")
    build(tmp_path, tmp_path / "build", "-DAFFMATCH_GEOMETRY_ONLY=ON", "-DCMAKE_DISABLE_FIND_PACKAGE_OpenCV=ON",
          "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON")
    assert call(tmp_path / "build/user").startswith("Jaccard index 0.418")
    units = json.loads((tmp_path / "build/compile_commands.json").read_text())
    optimised = {("modules/geometry" in unit["file"], "-O3" in unit["command"]) for unit in units}
    assert optimised == {(True, True), (False, False)}
