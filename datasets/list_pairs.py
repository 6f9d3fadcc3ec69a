#!/usr/bin/env python3
"""Writes pairs.tsv, a list for `affmatch benchmark`, into the folder of the Middlebury or the Strecha data set."""
import argparse
import sys
from pathlib import Path
from typing import Iterator

import cv2
import numpy as np
from numpy.typing import NDArray

COLUMNS = ("name", "a", "b", "model", "truth", "tolerance")
# How a file codes the truth for each pixel; see docs/evaluation.md.
STEPS_PER_PIXEL, HIDDEN, UNKNOWN = 16, -32768, 32767
MIDDLEBURY_HIDDEN, MIDDLEBURY_SEEN = 128, 255
# For each scene: the step between the first images of its pairs, the last image, and how far apart a pair's two are.
STRECHA_PAIRS = {"fountain-P11": (2, 10, (3, 5, 7)), "castle-P19": (3, 18, (2, 3, 4))}
HALVING = np.array([[0.5, 0, -0.25], [0, 0.5, -0.25], [0, 0, 1]])

Row = tuple[str, Path, Path, str, Path, int]


def read(path: Path) -> NDArray[np.generic]:
    image: NDArray[np.generic] | None = cv2.imread(str(path), cv2.IMREAD_UNCHANGED)
    if image is None:
        raise OSError(f"{path}: cannot read it as an image")
    return image


def read_disparities(path: Path) -> NDArray[np.float32]:
    """A PFM file. Only the sign of its scale counts, as the byte order; cv2.imread would divide by the scale."""
    with path.open("rb") as file:
        try:
            kind, (width, height), scale = file.readline(), map(int, file.readline().split()), float(file.readline())
            if kind.strip() != b"Pf":
                raise ValueError("it does not start with Pf")
            values = np.frombuffer(file.read(), "<f4" if scale < 0 else ">f4").reshape(height, width)
        except ValueError as error:
            raise ValueError(f"{path}: not a PFM file of disparities: {error}") from None
    return values[::-1].astype(np.float32)


def middlebury_rows(folder: Path, made: Path) -> Iterator[Row]:
    """The disparities belong to the left image, which is therefore B."""
    for truth in sorted(folder.glob("truth/trainingQ/*/disp0GT.pfm")):
        name = truth.parent.name
        mask = read(truth.with_name("mask0nocc.png"))
        to_a = np.zeros((*mask.shape, 2), np.int16)
        to_a[..., 0] = np.rint(-STEPS_PER_PIXEL * np.where(mask == MIDDLEBURY_SEEN, read_disparities(truth), 0))
        to_a[mask != MIDDLEBURY_SEEN] = UNKNOWN
        to_a[mask == MIDDLEBURY_HIDDEN] = HIDDEN
        np.savez_compressed(made / f"{name}.npz", to_a=to_a)
        images = folder / "images/trainingQ" / name
        yield name, images / "im1.png", images / "im0.png", "none", made / f"{name}.npz", 3


def strecha_rows(folder: Path, made: Path) -> Iterator[Row]:
    """At half size. A camera's file has K, a row for the lens, R from the camera to the world, and the centre."""
    for scene, (step, last, gaps) in STRECHA_PAIRS.items():
        source = folder / "Benchmarking_Camera_Calibration_2008" / scene
        for first, second in ((i, i + gap) for gap in gaps for i in range(0, last - gap + 1, step)):
            if not source.is_dir():
                break
            images = [made / f"{scene}-{i}.png" for i in (first, second)]
            for i, image in zip((first, second), images):
                if not image.exists():
                    whole = read(source / f"images/{i:04}.jpg")
                    cv2.imwrite(str(image), cv2.resize(whole, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA))
            a, b = (np.loadtxt(source / f"gt_dense_cameras/{i:04}.jpg.camera", max_rows=8) for i in (first, second))
            truth = made / f"{scene}-{first}-{second}.txt"
            np.savetxt(truth, np.vstack([HALVING @ a[:3], HALVING @ b[:3], b[4:7].T @ a[4:7], (a[7] - b[7]) @ b[4:7]]))
            yield truth.stem, images[0], images[1], "fundamental", truth, 2


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", choices=("middlebury", "strecha"))
    parser.add_argument("--into", type=Path, default=Path(__file__).parent, metavar="FOLDER", help="as for fetch.py")
    arguments = parser.parse_args()
    folder = arguments.into / arguments.name
    try:
        (folder / "pairs").mkdir(exist_ok=True)
        rows = list((middlebury_rows if arguments.name == "middlebury" else strecha_rows)(folder, folder / "pairs"))
    except (OSError, ValueError) as error:
        sys.exit(str(error))
    if not rows:
        sys.exit(f"{folder}: it holds no scenes; datasets/README.md has the layout")
    cells = [[str(cell.relative_to(folder) if isinstance(cell, Path) else cell) for cell in row] for row in rows]
    (folder / "pairs.tsv").write_text("".join("\t".join(row) + "\n" for row in (COLUMNS, *cells)))


if __name__ == "__main__":
    main()
