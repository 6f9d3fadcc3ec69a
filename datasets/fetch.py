#!/usr/bin/env python3
"""Fetches a public data set into a folder of that name, beside this script by default."""
import argparse
import shutil
import sys
import tarfile
import tempfile
import urllib.request
import zipfile
from pathlib import Path

OXFORD_SCENES = ("bark", "bikes", "boat", "graf", "leuven", "trees", "ubc", "wall")
# For each set: its address, and the folder into which each of its archives goes.
SETS = {
    "oxford": ("https://www.robots.ox.ac.uk/~vgg/research/affine/det_eval_files",
               {f"{scene}.tar.gz": scene for scene in OXFORD_SCENES}),
    "hpatches": ("https://huggingface.co/datasets/vbalnt/hpatches/resolve/main",
                 {"hpatches-sequences-release.zip": ""}),
    "evd": ("https://cmp.felk.cvut.cz/wbs/datasets", {"EVD.zip": ""}),
    "middlebury": ("https://vision.middlebury.edu/stereo/submit3/zip",
                   {"MiddEval3-data-Q.zip": "images", "MiddEval3-GT0-Q.zip": "truth"}),
    "strecha": ("https://github.com/openMVG/SfM_quality_evaluation/archive", {"master.zip": ""}),
}
TIMEOUT_SECONDS = 60


def unpack(archive: Path, folder: Path) -> None:
    """Writes only plain files, and only inside the folder."""
    if zipfile.is_zipfile(archive):
        with zipfile.ZipFile(archive) as zipped:
            zipped.extractall(folder)
        return
    with tarfile.open(archive) as tar:
        for member in tar:
            target = (folder / member.name).resolve()
            if not target.is_relative_to(folder.resolve()):
                raise ValueError(f"{member.name} would be written outside the folder")
            source = tar.extractfile(member) if member.isfile() else None
            if source:
                target.parent.mkdir(parents=True, exist_ok=True)
                target.write_bytes(source.read())


def fetch(address: str, target: Path) -> None:
    """The target appears whole or not at all, so a broken run can simply be repeated."""
    if target.exists():
        print(f"{target} is there already")
        return
    print(f"fetching {address}", flush=True)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".fetch-") as scratch:
            archive, unpacked = Path(scratch, "archive"), Path(scratch, "unpacked")
            with urllib.request.urlopen(address, timeout=TIMEOUT_SECONDS) as response, archive.open("wb") as file:
                shutil.copyfileobj(response, file)
            unpack(archive, unpacked)
            entries = [entry for entry in unpacked.iterdir() if entry.name != "__MACOSX"]
            (entries[0] if len(entries) == 1 and entries[0].is_dir() else unpacked).rename(target)
    except (OSError, EOFError, ValueError, tarfile.TarError, zipfile.BadZipFile) as error:
        sys.exit(f"{address}: {' '.join(str(error).split())}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", choices=SETS)
    parser.add_argument("--into", type=Path, default=Path(__file__).parent, metavar="FOLDER")
    parser.add_argument("--source", metavar="ADDRESS", help="another address, or a local folder, with the archives")
    arguments = parser.parse_args()
    address, archives = SETS[arguments.name]
    source = arguments.source or address
    if Path(source).is_dir():
        source = Path(source).resolve().as_uri()
    for archive, folder in archives.items():
        fetch(f"{source}/{archive}", arguments.into / arguments.name / folder)


if __name__ == "__main__":
    main()
