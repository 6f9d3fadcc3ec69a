import xml.etree.ElementTree as ElementTree

import numpy as np
import pytest

from program import A, B, H, SAMPLE, make_scene, project, refusal, result_of, run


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
