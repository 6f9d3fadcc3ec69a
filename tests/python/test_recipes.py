"""Runs the manual's recipes as they stand. Set AFFMATCH_PREFIX to try an installation in place of the build."""
import os
import re
import shutil
import subprocess
import sys

import h5py
import numpy as np
import pytest
from PIL import Image

from program import A, B, H, ROOT, SAMPLE, make_scene, project

pytestmark = pytest.mark.integration


def blocks_of(page):
    return re.findall(r"^## (.*?)\n(.*?)(?=^## |\Z)", (ROOT / page).read_text(), re.M | re.S)


RECIPES = dict(blocks_of("docs/recipes.md"))
# What each recipe must print.
EXPECTED = {"A pose": r"\[-1\.", "An aligned image": r"known +\d\d", "A stack": "3 registered to the",
            "An object in a video": r"found\n.*lost\n.*found",
            "Tracks through a video": r"(?s)\d{3} tracks moved by \[-9\. +-?0\.\].*frames +3",
            "One image against many": r"(?s)4 images added.*\d{4} matches, confidence.*\d\.png \d{4} ",
            "A folder into COLMAP": r"4 images",
            "A learned matcher's matches": r"\d{4} matches",
            "A model from your own matches": r"(?s)\d{3,} inliers.*model +homography",
            "Visual localisation": r"translation \[-1\. +-?0\. +-?0\. *\] \(\)",
            "Matches from hloc": r"1\d\d of 180 are correct",
            "Benchmark your own matcher": r"\| my.*_matcher \| \d",
            "A benchmark of your own detector": r"mine\nrepeatability.* 0\.[1-9]"}


def execute(language, code, folder):
    prefix = os.environ.get("AFFMATCH_PREFIX")
    environment = os.environ | {"PATH": f"{prefix or ROOT / 'build'}/bin:{os.environ['PATH']}",
                                "PYTHONPATH": "" if prefix else str(ROOT / "build/python"),
                                "QT_QPA_PLATFORM": "offscreen"}
    python = f"{prefix}/bin/python" if prefix else sys.executable
    done = subprocess.run([*([python] if language == "python" else ["bash", "-e"]), "-c", code], cwd=folder,
                          env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recipes")
    views = sorted(make_scene(folder / "photos", 4).iterdir())
    for name, source in {"left.jpg": views[0], "right.jpg": views[2], "a.jpg": A, "b.jpg": B}.items():
        shutil.copy(source, folder / name)
    (folder / "camera.yml").write_text("camera_matrix: [300, 0, 219.5, 0, 300, 179.5, 0, 0, 1]\n")
    pages = [Image.open(A).crop((9 * i, 0, 9 * i + 300, 240)) for i in range(3)]
    pages[0].save(folder / "series.tif", save_all=True, append_images=pages[1:])
    (folder / "clip").mkdir()
    for i, page in enumerate(pages):
        page.save(folder / f"clip/{i:03}.png")
    (folder / "frames").mkdir()
    for i, frame in enumerate([Image.open(B), Image.new("RGB", (640, 480)), Image.open(A)]):
        frame.save(folder / f"frames/{i:03}.png")
    in_a = np.random.default_rng(1).uniform(80, 400, (200, 2))
    np.savez(folder / "learned.npz", keypoints0=in_a, keypoints1=np.rint(project(np.loadtxt(H), in_a)))
    with h5py.File(folder / "features.h5", "w") as features, h5py.File(folder / "matches.h5", "w") as pairs:
        features["a.jpg/keypoints"], features["b.jpg/keypoints"] = in_a, project(np.loadtxt(H), in_a)[::-1]
        pairs["a.jpg/b.jpg/matches0"] = np.where(np.arange(200) < 20, -1, np.arange(200)[::-1]).astype(np.int16)
        pairs["a.jpg/b.jpg/matching_scores0"] = np.ones(200, np.float16)
    # A baseline of 1 shifts the wall by 60 pixels, and the poster by 110.
    keypoints = np.mgrid[70:430:12, 10:350:12].reshape(2, -1).T.astype(float)
    depths = 300 / np.where(((keypoints >= (250, 90)) & (keypoints < (430, 290))).all(axis=1), 110, 60)
    np.savez(folder / "map.npz", keypoints=keypoints, camera=[[300, 0, 219.5], [0, 300, 179.5], [0, 0, 1]],
             points3d=np.c_[(keypoints - (219.5, 179.5)) / 300, np.ones(len(depths))] * depths[:, None])
    shutil.copytree(SAMPLE, folder / "oxford/sample")
    return folder


@pytest.mark.parametrize("title", RECIPES)
def test_a_recipe_does_what_it_says(inputs, title):
    blocks = re.findall(r"```(\w+)\n(.*?)```", RECIPES[title], re.S)
    assert re.search(EXPECTED[title], "".join(execute(*block, inputs) for block in blocks))


def test_the_python_pages_first_snippet_needs_no_files(tmp_path):
    code = re.search(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S)[1]
    assert "homography" in execute("python", code, tmp_path)


def test_the_package_runs_the_program(tmp_path):
    code = "import subprocess, sys; subprocess.run([sys.executable, '-m', 'affmatch', '--version'], check=True)"
    assert execute("python", code, tmp_path).startswith("affmatch 0.")


def test_the_readmes_three_uses_run(inputs):
    uses = dict(blocks_of("README.md"))["Three uses"]
    printed = "".join(execute(*block, inputs) for block in re.findall(r"```(\w+)\n(.*?)```", uses, re.S))
    assert re.search(r"(?s)model +homography.*\d{3} inliers.*auc 3px", printed)


def test_hlocs_recipe_holds_for_a_portrait_photograph(inputs, tmp_path):
    for name in ("features.h5", "matches.h5", "b.jpg"):
        shutil.copy(inputs / name, tmp_path)
    exif = Image.Exif()
    exif[0x0112] = 6
    Image.open(A).save(tmp_path / "a.jpg", exif=exif, quality=95)
    block = re.search(r"```(\w+)\n(.*?)```", RECIPES["Matches from hloc"], re.S).groups()
    assert re.search(EXPECTED["Matches from hloc"], execute(*block, tmp_path))
