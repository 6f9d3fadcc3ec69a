"""The build backend for `pip install`. It needs only CMake, and pybind11 from the system or else from pip."""
import base64
import hashlib
import importlib.util
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path
from typing import Optional

ROOT = Path(__file__).resolve().parents[2]
VERSION = re.findall(r"project\(affmatch VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0]
SOURCES = ("CMakeLists.txt", "README.md", "pyproject.toml", "cmake", "modules", "apps/affmatch", "datasets/renderer")
METADATA = f"""Metadata-Version: 2.1
Name: affmatch
Version: {VERSION}
Summary: Feature matching by ellipse overlap and match propagation
Requires-Python: >=3.9
Requires-Dist: numpy>=1.21
Provides-Extra: distributed
Requires-Dist: distributed; extra == "distributed"
"""
# By CMake's name for it: Debian's package, and conda-forge's.
PACKAGES = {
    "CMAKE_CXX_COMPILER": ("g++", "cxx-compiler"), "CMAKE_MAKE_PROGRAM": ("make", "make"),
    "Eigen3": ("libeigen3-dev", "eigen"), "hwy": ("libhwy-dev", "libhwy"), "OpenCV": ("libopencv-dev", "libopencv"),
    "JPEG": ("libjpeg-dev", "libjpeg-turbo"), "PNG": ("libpng-dev", "libpng"), "TIFF": ("libtiff-dev", "libtiff"),
    "PkgConfig": ("pkg-config", "pkg-config"), "libwebp": ("libwebp-dev", "libwebp-base"),
    "libexif": ("libexif-dev", "libexif"), "nlohmann_json": ("nlohmann-json3-dev", "nlohmann_json"),
    "yaml-cpp": ("libyaml-cpp-dev", "yaml-cpp"), "zlib": ("zlib1g-dev", "zlib"),
    "SQLite3": ("libsqlite3-dev", "libsqlite"), "CLI11": ("libcli11-dev", "cli11"),
    "pybind11": ("pybind11-dev", "pybind11"), "Python": ("python3-dev", "python"), "CMake": ("cmake", "cmake"),
}


def missing(name: str) -> SystemExit:
    return SystemExit("affmatch needs {}: `apt install {}`, or `conda install {}`".format(name, *PACKAGES[name]))


def get_requires_for_build_wheel(config_settings: object = None) -> list[str]:
    """Nothing where CMake finds pybind11, so that pip can then build without a network."""
    if not shutil.which("cmake"):
        raise missing("CMake")
    with tempfile.TemporaryDirectory() as probe:
        Path(probe, "CMakeLists.txt").write_text("cmake_minimum_required(VERSION 3.18)\nproject(probe NONE)\n"
                                                 "find_package(pybind11 2.10 CONFIG QUIET)\n"
                                                 'message("in ${pybind11_DIR}")\n')
        done = subprocess.run(["cmake", "-S", probe, "-B", probe, "-DPYBIND11_NOPYTHON=ON", *cmake_arguments()],
                              capture_output=True, text=True)
    return ["pybind11>=2.10"] if "pybind11_DIR-NOTFOUND" in done.stderr else []


get_requires_for_build_editable = get_requires_for_build_wheel


def cmake_arguments() -> list[str]:
    """A conda environment has its libraries under Python's prefix, and pip's pybind11 has its own."""
    package = importlib.util.find_spec("pybind11")
    prefixes = [sys.prefix, *(package.submodule_search_locations or [] if package else [])]
    return [f"-DCMAKE_PREFIX_PATH={';'.join(prefixes)}", *shlex.split(os.environ.get("CMAKE_ARGS", ""))]


def configure(build: str) -> None:
    if not shutil.which("cmake"):
        raise missing("CMake")
    done = subprocess.run(["cmake", "-S", str(ROOT), "-B", build, "-DAFFMATCH_PYTHON=ON", "-DAFFMATCH_TESTS=OFF",
                           f"-DPython_EXECUTABLE={sys.executable}", *cmake_arguments()], capture_output=True, text=True)
    if done.returncode == 0:
        return
    complaints = "\n".join(re.findall(r".*(?:Package '.*', required by|No package ').*", done.stdout)) + done.stderr
    print(done.stderr, file=sys.stderr)
    names = "|".join(name for name in PACKAGES if name != "CMake")
    named = re.search(names, re.sub("CMake Error at.*", "", complaints))
    raise missing(named[0]) if named else SystemExit("affmatch: CMake failed, as it says above")


def build_in(build: Path) -> dict[str, bytes]:
    """Returns the program, by its place in a wheel."""
    configure(str(build))
    if subprocess.call(["cmake", "--build", build, "--target", "affmatch_python", "affmatch_program",
                        "-j", str(os.cpu_count() or 1)]) != 0:
        raise SystemExit("affmatch: the build failed, as it says above")
    return {f"affmatch-{VERSION}.data/scripts/affmatch": (build / "bin/affmatch").read_bytes()}


def record_line(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}\n"


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: Optional[str] = None) -> str:
    with tempfile.TemporaryDirectory() as build:
        files = build_in(Path(build))
        package = sorted(Path(build, "python/affmatch").iterdir())
        files |= {f"affmatch/{file.name}": file.read_bytes() for file in package}
    return write_wheel(wheel_directory, files)


def build_editable(wheel_directory: str, config_settings: object = None,
                   metadata_directory: Optional[str] = None) -> str:
    """The package stays in build-editable, where its Python files are links to the sources."""
    build = ROOT / "build-editable"
    return write_wheel(wheel_directory, build_in(build) | {"affmatch.pth": os.fsencode(build / "python") + b"\n"})


def write_wheel(wheel_directory: str, files: dict[str, bytes]) -> str:
    python = f"cp{sys.version_info.major}{sys.version_info.minor}"
    tag = f"{python}-{python}-{re.sub('[-.]', '_', sysconfig.get_platform())}"
    info = f"affmatch-{VERSION}.dist-info"
    files[f"{info}/METADATA"] = METADATA.encode()
    files[f"{info}/WHEEL"] = f"Wheel-Version: 1.0\nGenerator: affmatch\nRoot-Is-Purelib: false\nTag: {tag}\n".encode()
    files[f"{info}/RECORD"] = ("".join(record_line(*file) for file in files.items()) + f"{info}/RECORD,,\n").encode()
    name = f"affmatch-{VERSION}-{tag}.whl"
    with zipfile.ZipFile(Path(wheel_directory, name), "w", zipfile.ZIP_DEFLATED) as wheel:
        for path, content in files.items():
            entry = zipfile.ZipInfo(path)
            entry.external_attr = (0o100755 if ".data/scripts/" in path else 0o100644) << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return name


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: object = None) -> str:
    info = Path(metadata_directory, f"affmatch-{VERSION}.dist-info")
    info.mkdir()
    (info / "METADATA").write_text(METADATA)
    return info.name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    top = f"affmatch-{VERSION}"
    with tarfile.open(Path(sdist_directory, f"{top}.tar.gz"), "w:gz") as archive, tempfile.TemporaryDirectory() as info:
        for source in SOURCES:
            archive.add(ROOT / source, f"{top}/{source}")
        archive.add(Path(info, prepare_metadata_for_build_wheel(info), "METADATA"), f"{top}/PKG-INFO")
    return f"{top}.tar.gz"
