"""The commands on the caller's own points: estimate, transfer and match --matches."""
import numpy as np
import pytest
from PIL import Image

from program import A, B, H, points, project, refusal, result_of, run, sample_errors


@pytest.fixture
def rows():
    """Every fourth is an outlier."""
    random = np.random.default_rng(1)
    in_a = random.uniform(120, 380, (120, 2))
    in_b = project(np.loadtxt(H), in_a)
    in_b[::4] = random.uniform(50, 450, (30, 2))
    return np.c_[in_a, in_b].round(3)


def test_estimate_marks_each_row_and_moves_none(tmp_path, rows):
    np.savetxt(tmp_path / "m.txt", rows)
    result = result_of(tmp_path, "estimate", tmp_path / "m.txt", "--model", "homography", "--seed", 3, "--size-a",
                       "640x480")
    assert result["inliers"] == [i % 4 > 0 for i in range(120)] and result["warnings"] == []
    assert np.allclose(points(result, "b"), rows[[match["given"] for match in result["matches"]], 2:])
    (tmp_path / "result.json").rename(tmp_path / "first.json")
    again = result_of(tmp_path, "estimate", tmp_path / "m.txt", "--initial", tmp_path / "first.json")
    assert again["inliers"] == result["inliers"]
    assert "intrinsics" in refusal("estimate", tmp_path / "m.txt", "--intrinsics-a", "1,1,0,0", status=2)
    assert "WIDTHxHEIGHT" in refusal("estimate", tmp_path / "m.txt", "--size-a", 640, status=2)
    assert "m.txt" in refusal("estimate", tmp_path / "m.txt", "--initial", tmp_path / "m.txt")


@pytest.mark.parametrize("command", [("estimate",), ("match", A, B, "--no-guided", "--matches")])
def test_rows_are_those_of_the_file_in_every_layout(tmp_path, rows, command):
    partners = np.r_[np.where(np.arange(120) % 5 == 1, -1, np.arange(120)[::-1]), -1]
    np.savez(tmp_path / "superglue.npz", keypoints0=np.r_[rows[:, :2], [[1, 1]]], keypoints1=rows[::-1, 2:],
             matches=partners)
    np.savez(tmp_path / "loftr.npz", mkpts0_f=rows[:, :2], mkpts1_f=rows[:, 2:], mconf=np.ones(120))
    np.savez(tmp_path / "opencv.npz", rows[:, None, :2], rows[:, None, 2:])
    for name, count in (("superglue", 121), ("loftr", 120), ("opencv", 120)):
        result = result_of(tmp_path, *command, tmp_path / f"{name}.npz", "--model", "homography")
        given = [match["given"] for match in result["matches"]]
        assert len(given) > 50 and np.allclose(points(result, "a"), rows[given, :2], atol=1e-3)
        assert len(result["inliers"]) == count and set(np.flatnonzero(result["inliers"])) <= set(given)


@pytest.mark.parametrize("columns", [2, 4])
def test_transfer_returns_a_row_for_each_point(tmp_path, rows, columns):
    rows = np.r_[rows, [[-9, 5, 5, 5]]]
    np.savetxt(tmp_path / "p.txt", rows[:, :columns])
    found = result_of(tmp_path, "transfer", A, B, "--points", tmp_path / "p.txt")["points"]
    assert [point["a"] for point in found] == rows[:, :2].tolist()
    assert (found[-1]["status"], found[-1]["b"]) == ("not-visible", None)
    verified = np.array([point["a"] + point["b"] for point in found if point["status"] == "verified"])
    assert len(verified) > 70 and sample_errors(verified[:, :2], verified[:, 2:]).max() < 2
    run("transfer", A, B, "--points", tmp_path / "p.txt", "-o", tmp_path / "p.csv")
    assert len((tmp_path / "p.csv").read_text().splitlines()) == 122


@pytest.mark.parametrize("orientations", [(6, 1), (6, 6), (3, 8), (3, 3)])
@pytest.mark.parametrize("flags", [[], ["--no-guided"]])
def test_points_of_the_images_as_stored_are_a_mismatch(tmp_path, orientations, flags):
    for source, orientation in zip((A, B), orientations):
        exif = Image.Exif()
        exif[0x0112] = orientation
        Image.open(source).save(tmp_path / source.name, exif=exif, quality=95)
    in_a = np.random.default_rng(1).uniform(80, 400, (200, 2))
    np.savez(tmp_path / "m.npz", a=in_a, b=project(np.loadtxt(H), in_a))
    result = result_of(tmp_path, "match", tmp_path / A.name, tmp_path / B.name, "--model", "homography",
                       "--matches", tmp_path / "m.npz", *flags)
    assert result["warnings"][0]["kind"] == "given-mismatch" and "EXIF" in result["warnings"][0]["message"]
    assert sum(result["inliers"]) < 5  # a point near the axis of the rotation is right either way


def test_romas_matches_lose_their_half_pixel_and_keep_their_certainty(tmp_path):
    in_a = np.random.default_rng(1).uniform(80, 400, (50, 2))
    np.savez(tmp_path / "m.npz", kptsA=in_a + 0.5, kptsB=2 * in_a + 0.5, certainty=np.full(50, 0.75))
    result = result_of(tmp_path, "estimate", tmp_path / "m.npz", "--model", "affine")
    assert np.allclose(result["model"]["matrix"], np.diag([2, 2, 1]), atol=1e-6)
    assert {match["score"] for match in result["matches"]} == {0.75}


@pytest.mark.parametrize("name", ["x.ply", "x.OBJ", "x.bmp", "x.mp4", "x.tex", "x.sqlite"])
def test_an_output_that_promises_another_format_is_refused(tmp_path, name):
    assert "this output is JSON or CSV" in refusal("match", A, B, "--output", tmp_path / name)
