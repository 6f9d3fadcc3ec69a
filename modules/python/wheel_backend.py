"""The build backend for `pip install`. It needs only CMake, so pip downloads nothing to build with."""
import base64
import hashlib
import os
import re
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
SOURCES = ("CMakeLists.txt", "README.md", "pyproject.toml", "cmake", "modules", "datasets/renderer")
METADATA = f"""Metadata-Version: 2.1
Name: affmatch
Version: {VERSION}
Summary: Feature matching by ellipse overlap and match propagation
Requires-Python: >=3.9
Requires-Dist: numpy>=1.21
Provides-Extra: distributed
Requires-Dist: distributed; extra == "distributed"
"""


def built_package() -> dict[str, bytes]:
    with tempfile.TemporaryDirectory() as build:
        subprocess.run(["cmake", "-S", str(ROOT), "-B", build, "-DAFFMATCH_PYTHON=ON", "-DAFFMATCH_PROGRAM=OFF",
                        "-DAFFMATCH_TESTS=OFF", f"-DPython_EXECUTABLE={sys.executable}"], check=True)
        subprocess.run(["cmake", "--build", build, "--target", "affmatch_python", "-j", str(os.cpu_count() or 1)],
                       check=True)
        return {f"affmatch/{file.name}": file.read_bytes() for file in sorted(Path(build, "python/affmatch").iterdir())}


def record_line(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}\n"


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: Optional[str] = None) -> str:
    python = f"cp{sys.version_info.major}{sys.version_info.minor}"
    tag = f"{python}-{python}-{re.sub('[-.]', '_', sysconfig.get_platform())}"
    info = f"affmatch-{VERSION}.dist-info"
    files = built_package()
    files[f"{info}/METADATA"] = METADATA.encode()
    files[f"{info}/WHEEL"] = f"Wheel-Version: 1.0\nGenerator: affmatch\nRoot-Is-Purelib: false\nTag: {tag}\n".encode()
    files[f"{info}/RECORD"] = ("".join(record_line(*file) for file in files.items()) + f"{info}/RECORD,,\n").encode()
    name = f"affmatch-{VERSION}-{tag}.whl"
    with zipfile.ZipFile(Path(wheel_directory, name), "w", zipfile.ZIP_DEFLATED) as wheel:
        for path, content in files.items():
            wheel.writestr(path, content)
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
