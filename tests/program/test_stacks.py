"""tifffile writes the stacks, and reads what `register` makes of them."""
import csv
import os
import subprocess
import sys

import cv2
import numpy as np
import pytest
from PIL import Image

from program import A, PROGRAM, refusal, run

tifffile = pytest.importorskip("tifffile")
pytestmark = pytest.mark.integration

SCENE = np.asarray(Image.open(A)).astype(np.float32) * 200


def drifting(count):
    """Time points x 2 channels, and where each lies in the scene."""
    drift = np.cumsum(np.random.default_rng(1).normal(0.2, 0.7, (count, 2)), axis=0)
    drift -= drift[0]
    pages = [cv2.warpAffine(SCENE, np.c_[np.eye(2), shift + 60], (256, 224),
                            flags=cv2.INTER_LANCZOS4 | cv2.WARP_INVERSE_MAP) for shift in drift]
    return np.clip(pages, 0, 65535).astype(np.uint16).transpose(0, 3, 1, 2)[:, :2], drift


def motions_in(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def peak_memory(*words):
    """Through a small process, since a child's count starts from its parent's."""
    script = ("import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
              "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)")
    return int(subprocess.check_output([sys.executable, "-c", script, PROGRAM, *map(str, words), "--quiet"]))


@pytest.mark.parametrize("form", ["imagej", "ome"])
def test_a_drifting_stack_is_aligned_and_keeps_its_axes(tmp_path, form):
    stack, drift = drifting(12)
    stack[5] = 300
    tifffile.imwrite(tmp_path / "stack.tif", stack, metadata={"axes": "TCYX"}, **{form: True})
    done = run("register", "stack.tif", "stack.tif", "--model", "translation", "-o", "laid.tif", "--motions", "m.csv",
               cwd=tmp_path)
    assert "page 10 is left empty" in done.stderr and "22 laid on the fixed image, 2 left empty" in done.stdout
    with tifffile.TiffFile(tmp_path / "laid.tif") as file:
        laid = file.asarray()
        assert file.series[0].axes == "TCYX" and laid.shape == stack.shape and laid.dtype == np.uint16
    assert not laid[5].any() and np.median(abs(laid[11] - 1.0 * stack[0])[:, 20:-20, 20:-20]) < 200
    for page, row in enumerate(motions_in(tmp_path / "m.csv")):
        assert page // 2 == 5 or np.hypot(*(np.float64([row["m13"], row["m23"]]) + drift[page // 2])) < 0.1


def test_memory_does_not_grow_with_the_pages(tmp_path):
    peaks = []
    for count in (10, 100):
        tifffile.imwrite(tmp_path / "stack.tif", drifting(count)[0], imagej=True, metadata={"axes": "TCYX"})
        peaks.append(peak_memory("register", tmp_path / "stack.tif", tmp_path / "stack.tif", "--model", "translation",
                                 "-o", tmp_path / "laid.tif", "--threads", 1))
    assert 1024 * (peaks[1] - peaks[0]) < os.path.getsize(tmp_path / "stack.tif") / 4


def test_several_files_become_one_stack_and_a_bad_one_loses_nothing(tmp_path):
    for i, page in enumerate(drifting(3)[0][:, 0]):
        Image.fromarray(page).save(tmp_path / f"{i}.png")
    words = ["register", "--model", "rigid", "-o", "laid.tif", "0.png", "1.png", "2.png"]
    run(*words, cwd=tmp_path)
    assert "3.png: there is no such file" in refusal(*words, "3.png", cwd=tmp_path)
    assert tifffile.imread(tmp_path / "laid.tif").shape == (2, 224, 256)
    assert "must end in .tif" in refusal("register", "-o", "laid.png", *words[5:], cwd=tmp_path)
