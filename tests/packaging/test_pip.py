"""Each way to get the Python package."""
import json
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import pytest
from PIL import Image

from program import A, B, ROOT, call

MAX_WHEEL_BYTES = 60_000_000
WITH_CV2 = """
import {}
found = affmatch.match(cv2.imread('img1.jpg'), 'img2.jpg', model='homography')
matrix, inliers = cv2.findHomography(found.points_a, found.points_b, cv2.USAC_MAGSAC)
assert len(cv2.SIFT_create().detect(cv2.imread('img2.jpg'))) > 100
print(inliers.sum())
"""


@pytest.fixture
def pip_install(tmp_path):
    """Into a new environment in tmp_path. It takes Debian's pybind11, for which the compiler's cache has the units."""
    call(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", tmp_path)
    return [tmp_path / "bin/python", "-m", "pip", "install",
            "--config-settings=cmake.define.pybind11_DIR=/usr/lib/cmake/pybind11"]


def installed_place(environment):
    script = f"import affmatch; print(affmatch.__file__, len(affmatch.match('{A}', '{B}')))"
    place, count = call(environment / "bin/python", "-c", script, cwd=environment).split()
    assert int(count) > 3000
    assert "matches" in call(environment / "bin/affmatch", "match", A, B)
    assert call(environment / "bin/python", "-m", "affmatch", "--version").startswith("affmatch ")
    return Path(place)


def test_pip_installs_from_git(tmp_path, repository, pip_install):
    call(*pip_install, f"git+{repository.as_uri()}")
    shutil.rmtree(repository)
    assert installed_place(tmp_path).is_relative_to(tmp_path / "lib")
    assert [len(list(tmp_path.glob(f"lib/*/*/affmatch/{name}"))) for name in ("py.typed", "_core.pyi")] == [1, 1]


def test_an_editable_installation_follows_the_sources(tmp_path, repository, pip_install):
    call(*pip_install, "-e", repository)
    assert installed_place(tmp_path) == repository / "modules/python/affmatch/__init__.py"


def test_a_failed_build_names_what_is_missing(repository, pip_install):
    hidden = os.environ | {"CMAKE_ARGS": "-DCMAKE_DISABLE_FIND_PACKAGE_Eigen3=ON"}
    done = subprocess.run([*pip_install, repository], capture_output=True, text=True, env=hidden)
    assert done.returncode == 1 and "Eigen3" in done.stderr and "docs/python.md" in done.stderr
    assert "libeigen3-dev" in done.stderr


def make_bare_root(root):
    """Debian's Python, unpacked with what it depends on and nothing else."""
    suite = call("sh", "-c", ". /etc/os-release; echo $VERSION_CODENAME").strip()
    mirror = call("apt-get", "indextargets", "--format", "$(REPO_URI)", f"Codename: {suite}").split()[0]
    call("mmdebstrap", "--variant=extract", "--include=python3,libstdc++6", suite, root, mirror)
    assert not [*root.rglob("libX11*"), *root.rglob("libopencv*"), *root.rglob("libtiff*")]


def test_the_wheel_works_in_a_bare_root(tmp_path):
    """It is built from the source distribution, with PyPI's pybind11."""
    call(ROOT / "run", "wheel", tmp_path / "wheel")
    wheel, = tmp_path.glob("wheel/affmatch-*manylinux*.whl")
    assert wheel.stat().st_size <= MAX_WHEEL_BYTES
    with zipfile.ZipFile(wheel) as archive:
        names = "\n".join(archive.namelist())
    assert all(f"licenses/{name}" in names for name in ("libopencv-core", "libtiff", "libx11", "libeigen3"))
    if os.geteuid() != 0:
        pytest.skip("only root can enter the bare root")

    with tempfile.TemporaryDirectory(dir=ROOT / "build") as folder:
        root = Path(folder)
        make_bare_root(root)
        install = [sys.executable, "-m", "pip", "install", "--ignore-installed", "--no-compile", "--target"]
        call(*install, root / "ours", "--report", tmp_path / "report.json", wheel)
        installed = json.loads((tmp_path / "report.json").read_text())["install"]
        assert {package["metadata"]["name"] for package in installed} == {"affmatch", "numpy"}
        call(*install, root / "theirs", "--no-deps", "opencv-python-headless")
        for image in (A, B):
            shutil.copy(image, root)
        Image.open(A).save(root / "img1.gif")

        python = [shutil.which("chroot") or "/usr/sbin/chroot", root, "/usr/bin/python3"]
        # The root has no /proc, from which the loader would learn the program's folder.
        environment = {"PYTHONPATH": "/ours:/theirs", "LD_ORIGIN_PATH": "/ours/affmatch/bin"}
        command = [*python, "/ours/bin/affmatch", "match"]
        assert "matches" in call(*command, "img1.jpg", "img2.jpg", env=environment)
        for order in ("cv2, affmatch", "affmatch, cv2"):
            assert int(call(*python, "-c", WITH_CV2.format(order), env=environment)) > 3000
        refused = subprocess.run([*command, "img1.gif", "img2.jpg"], env=environment, capture_output=True, text=True)
        assert refused.returncode == 1 and "img1.gif" in refused.stderr and "GIF needs libgif" in refused.stderr
