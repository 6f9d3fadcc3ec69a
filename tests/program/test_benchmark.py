import shutil
import subprocess
import sys
import xml.etree.ElementTree as ElementTree

import cv2
import numpy as np
import pytest
from PIL import Image

from program import A, B, H, ROOT, SAMPLE, make_scene, project, refusal, result_of, run


def test_matchers_and_files_of_matches_are_compared(tmp_path):
    for folder in ("ours", "rows", "bad"):
        (tmp_path / folder).mkdir()
    run("match", A, B, "--model", "homography", "--output", tmp_path / "ours/sample-1-2.json")
    in_a = np.random.default_rng(1).uniform(0, 400, (50, 2))
    for folder, shift in (("rows", 0), ("bad", 40)):
        np.savetxt(tmp_path / folder / "sample-1-2.txt", np.c_[in_a, project(np.loadtxt(H), in_a) + shift])
    scores = result_of(tmp_path, "benchmark", SAMPLE, "--no-detector", "--matcher", "affmatch,sift,orb", "--plots",
                       tmp_path / "plots", *(f"--matches={tmp_path / name}" for name in ("ours", "rows", "bad")))
    scores = scores["matchers"]
    assert scores["ours"]["correct"] == pytest.approx(scores["affmatch"]["correct"], abs=2)
    assert scores["affmatch"]["correct"] > scores["sift"]["correct"] > 50
    assert [(scores[name]["solved"], scores[name]["wrong"]) for name in ("rows", "bad")] == [(1, 0), (0, 1)]
    assert len(ElementTree.parse(tmp_path / "plots/model-accuracy.svg").findall("{*}polyline")) == 6


def test_a_list_of_poses_gives_areas_under_the_curve_with_intervals(tmp_path):
    """The camera slides along x. The list says so for half the pairs, and is 8 degrees off for the others."""
    make_scene(tmp_path, 2)
    camera = "400 0 219.5 0 400 179.5 0 0 1"
    lines = [f"0.png 1.png 0 0 {camera} {camera} 1 0 0 -1 0 1 0 {y} 0 0 1 0 0 0 0 1\n"
             for y in 2 * [0, np.tan(np.radians(8))]]
    (tmp_path / "pairs.txt").write_text("".join(lines))
    scores = result_of(tmp_path, "benchmark", tmp_path / "pairs.txt")["matcher"]
    assert scores["solved"] == 2 and scores["auc5"] == pytest.approx(50, abs=2)
    assert scores["auc10"] == pytest.approx(70, abs=2)
    assert scores["intervals"]["auc5"]["low"] < 30 and scores["intervals"]["auc5"]["high"] > 70

    (tmp_path / "pairs.txt").write_text(lines[0] + lines[1][:60])
    assert "pairs.txt: line 2: a pair needs 38 fields" in refusal("benchmark", tmp_path / "pairs.txt")


def test_a_list_may_hold_every_kind_of_truth_and_be_shaken(tmp_path):
    make_scene(tmp_path, 2)
    Image.new("L", (99, 99)).save(tmp_path / "blank.png")
    for name, box in (("a", (0, 0, 200, 160)), ("b", (8, 3, 208, 163))):
        Image.open(A).crop(box).save(tmp_path / f"{name}.png")
    to_a = np.full((160, 200, 2), (8 * 16, 3 * 16), np.int16)
    to_a[:, 192:] = to_a[157:] = -32768
    np.savez(tmp_path / "field.npz", to_a=to_a)
    camera = [[400, 0, 219.5], [0, 400, 179.5], [0, 0, 1]]
    np.savetxt(tmp_path / "pose.txt", np.vstack([camera, camera, np.eye(3), [-1, 0, 0]]))
    np.savetxt(tmp_path / "marks.txt", np.eye(3))
    np.savetxt(tmp_path / "marks-points.txt", [[50, 50, 42, 47], [150, 90, 142, 87]])
    np.savetxt(tmp_path / "false.txt", np.eye(3))
    rows = ["name a b model truth tolerance", f"plane {A} {B} homography {H} 3",
            "pose 0.png 1.png essential pose.txt 2", "marks a.png b.png affine marks.txt 1",
            "field a.png b.png none field.npz 1",
            "apart a.png blank.png homography unrelated 3", "false a.png b.png affine false.txt 1"]
    (tmp_path / "list.tsv").write_text("\n".join(row.replace(" ", "\t") for row in rows))

    pairs = result_of(tmp_path, "benchmark", tmp_path / "list.tsv", "--fields")["pairs"]
    scores = {pair["scene"]: pair["matcher"] for pair in pairs}
    assert [name for name, score in scores.items() if not score["solved"]] == ["false"] and scores["false"]["wrong"]
    assert scores["field"]["field_within_1px"] > 0.9
    shaken = result_of(tmp_path, "benchmark", tmp_path / "list.tsv", "--shake", 1, "--turn")
    assert shaken["matcher"]["solved"] == 4 and len(shaken["pairs"]) == 5


def test_middlebury_and_strecha_become_lists(tmp_path):
    """A camera that slides along x, laid out as each of the two sets."""
    first, second = sorted(make_scene(tmp_path / "views", 2).iterdir())
    images, truth = (tmp_path / "middlebury" / part / "trainingQ/Wall" for part in ("images", "truth"))
    scene = tmp_path / "strecha/Benchmarking_Camera_Calibration_2008/fountain-P11"
    for folder in (images, truth, scene / "images", scene / "gt_dense_cameras"):
        folder.mkdir(parents=True)
    shutil.copy(first, images / "im0.png"), shutil.copy(second, images / "im1.png")
    disparity, mask = np.full((360, 440), 30, np.float32), np.full((360, 440), 255, np.uint8)
    disparity[90:290, 250:430] = 55
    mask[90:290, 225:250] = mask[:, :30] = 128
    disparity[mask != 255] = np.inf
    (truth / "disp0GT.pfm").write_bytes(b"Pf\n440 360\n-0.003922\n" + disparity[::-1].astype("<f4").tobytes())
    cv2.imwrite(str(truth / "mask0nocc.png"), mask)
    for i in range(11):
        Image.open(second if i % 2 else first).save(scene / f"images/{i:04}.jpg", quality=95)
        # The camera's x is the world's y.
        (scene / f"gt_dense_cameras/{i:04}.jpg.camera").write_text(
            f"400 0 219.5\n0 400 179.5\n0 0 1\n0 0 0\n0 0 1\n1 0 0\n0 1 0\n5 {i % 2} 2\n440 360\n")
    for name, solved in (("middlebury", 1), ("strecha", 9)):
        subprocess.run([sys.executable, ROOT / "datasets/list_pairs.py", name, "--into", tmp_path], check=True)
        assert result_of(tmp_path, "benchmark", tmp_path / name / "pairs.tsv")["matcher"]["solved"] == solved
