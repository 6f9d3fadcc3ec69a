import csv
import io
import json
import math
import resource
import shutil
import subprocess
import sys
import tarfile
import zipfile
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from program import A, B, H, PROGRAM, ROOT, SAMPLE, make_scene, points, project, refusal, result_of, run, sample_errors


def test_match_finds_the_sample_and_draws_it(tmp_path):
    result = result_of(tmp_path, "match", A, B, "--model", "homography", "--draw", tmp_path / "drawing.png")
    errors = sample_errors(points(result, "a"), points(result, "b"))
    assert result["format"] == 1 and len(errors) > 3000 and np.median(errors) < 0.15 and errors.max() < 3
    corners = [[0, 0], [639, 479]]
    assert sample_errors(corners, project(result["model"]["matrix"], corners)).max() < 0.1
    assert {match["kind"] for match in result["matches"]} == {"detected", "guided"}
    assert Image.open(tmp_path / "drawing.png").width > 1280


def test_the_output_is_the_same_for_any_number_of_threads(tmp_path):
    one, two = (result_of(tmp_path, "match", A, B, "--preset", "fast", "--threads", count) for count in (1, 2))
    assert one == two and one["model"] is None and one["matches"]


def test_unrelated_images_say_so(tmp_path):
    Image.open(A).crop((0, 0, 200, 200)).save(tmp_path / "a.png")
    Image.open(A).crop((400, 250, 600, 450)).save(tmp_path / "b.png")
    assert "nothing in common" in run("match", tmp_path / "a.png", tmp_path / "b.png").stdout


def test_masks_hold_and_a_wrong_one_is_named(tmp_path):
    mask = np.zeros((480, 640), np.uint8)
    mask[:, 300:] = 1
    Image.fromarray(mask).save(tmp_path / "mask.png")
    result = result_of(tmp_path, "match", A, B, "--mask-a", tmp_path / "mask.png", "--mask-b", tmp_path / "mask.png")
    assert len(result["matches"]) > 500 and min(points(result, side)[:, 0].min() for side in "ab") >= 300
    Image.fromarray(mask[1:]).save(tmp_path / "short.png")
    assert "short.png: the mask is 640x479" in refusal("match", A, B, "--mask-b", tmp_path / "short.png")


@pytest.mark.parametrize("form", [("--format", "json"), ("--format", "oxford"), ("--descriptors",)])
def test_features_from_files_are_matched(tmp_path, form):
    for name, image in (("a", A), ("b", B)):
        run("detect", image, "--max-regions", 500, "--output", tmp_path / name, *form)
    result = result_of(tmp_path, "match", A, B, "--features-a", tmp_path / "a", "--features-b", tmp_path / "b",
                       "--no-guided")
    assert len(result["matches"]) > 50 and np.median(sample_errors(points(result, "a"), points(result, "b"))) < 0.3


def test_other_peoples_descriptors_are_matched(tmp_path):
    mix = np.random.default_rng(1).normal(size=(128, 40))
    for name, image in (("a", A), ("b", B)):
        run("detect", image, "--max-regions", 500, "--descriptors", "--output", tmp_path / name)
        rows = np.loadtxt(tmp_path / name, skiprows=2)
        np.savetxt(tmp_path / name, np.c_[rows[:, :5], rows[:, 5:] @ mix / 1e4], header=f"40\n{len(rows)}", comments="")
    result = result_of(tmp_path, "match", A, B, "--features-a", tmp_path / "a", "--features-b", tmp_path / "b")
    assert len(result["matches"]) > 2000
    assert "a: its descriptors have length 40" in refusal("match", A, B, "--features-a", tmp_path / "a")


def test_overlap_of_two_ellipses_and_of_a_table(tmp_path):
    lines = run("overlap", "-1,0,2,1,0", "-1,0,1,2,0", "--draw", tmp_path / "two.svg").stdout.splitlines()
    assert float(lines[1].split()[1]) == pytest.approx(8 * math.atan(0.5), abs=1e-14)
    assert len(ElementTree.parse(tmp_path / "two.svg").findall("{*}circle")) == 4
    (tmp_path / "t.csv").write_text("x1,y1,a1,b1,theta1,x2,y2,a2,b2,theta2\n0,0,2,2,0,1,0,1,1,0\n")
    table = run("overlap", "--table", tmp_path / "t.csv").stdout
    assert table == f"area\tjaccard\tcrossings\n{math.pi:.17g}\t0.25\t1\n"
    assert "not positive" in refusal("overlap", "0,0,0,1,0", "0,0,1,1,0")
    assert "finite" in refusal("overlap", "0,0,nan,1,0", "0,0,1,1,0")
    assert "positive definite" in refusal("overlap", "matrix:0,0,1,2,1", "0,0,1,1,0")


def test_repeatability_of_a_detector_equals_that_of_its_files(tmp_path):
    direct = result_of(tmp_path, "repeatability", A, B, "--homography", H, "--max-regions", 400)
    for name, image in (("a", A), ("b", B)):
        run("detect", image, "--max-regions", 400, "--output", tmp_path / name)
    files = ("--regions-a", tmp_path / "a", "--regions-b", tmp_path / "b")
    assert result_of(tmp_path, "repeatability", A, B, "--homography", H, *files)["levels"] == direct["levels"]
    assert direct["levels"][3]["repeatability"] > 0.5
    (tmp_path / "away").write_text("1 0 5000\n0 1 0\n0 0 1\n")
    assert "in the common part. Does" in run("repeatability", A, B, "--homography", tmp_path / "away", *files).stdout


@pytest.mark.parametrize("names", [("=s/img1.jpg", "=s/img2.JPG", "=s/H1to2p"), ("=s/1.ppm", "=s/2.ppm", "=s/H_1_2"),
                                   ("1/=s.png", "2/=s.png", "h/=s.txt")])
def test_benchmark_knows_each_layout(tmp_path, names):
    for source, name in zip((A, B, H), names):
        for folder in ("set", "theirs"):
            (tmp_path / folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(source, tmp_path / "set" / name)
        if source != H:
            run("detect", source, "--max-regions", 200, "--output", (tmp_path / "theirs" / name).with_suffix(".aff"))
    result = result_of(tmp_path, "benchmark", "--detector", "hessian-affine", "mser", "--regions", tmp_path / "theirs",
                       tmp_path / "set", "--max-regions", 200, "--csv", tmp_path / "scores.csv")
    assert result["detectors"]["theirs"]["repeatability"] == result["detectors"]["hessian-affine"]["repeatability"] > 0
    assert result["matcher"]["homography_accuracy"]["1"] == 1
    rows = list(csv.DictReader(io.StringIO((tmp_path / "scores.csv").read_text())))
    assert [row["method"] for row in rows] == ["hessian-affine", "mser", "theirs", "affmatch"]
    assert rows[0]["scene"] == "'=s" and float(rows[3]["within_3px"]) > 0.99


@pytest.mark.parametrize("words", ["set --regions a b", "--regions a b set", "--regions a set --regions b",
                                   "--regions a --regions b set", "--regions a b --max-regions 100 set"])
def test_benchmark_finds_its_data_among_folders_of_regions(tmp_path, words):
    for folder in ("set", "a", "b"):
        (tmp_path / folder / "s").mkdir(parents=True)
    for source, name in zip((A, B, H), ("img1.jpg", "img2.jpg", "H1to2p")):
        shutil.copy(source, tmp_path / "set" / "s" / name)
    for name in ("a/s/img1.aff", "a/s/img2.aff", "b/s/img1.aff", "b/s/img2.aff"):
        (tmp_path / name).write_text("0\n1\n300 200 0.01 0 0.01\n")
    arguments = [tmp_path / word if (tmp_path / word).is_dir() else word for word in words.split()]
    result = result_of(tmp_path, "benchmark", "--no-matcher", *arguments)
    assert sorted(result["detectors"]) == ["a", "b"]


def test_wrong_usage_has_status_2():
    for words in (["match", A], ["match", A, B, "--model", "plane"], ["match", A, B, "--cloud", "c.ply"],
                  ["overlap", "1,2,3", "0,0,1,1,0"], ["detect", A, "--max-regions", 0]):
        assert "--help" in refusal(*words, status=2)


def test_outputs_are_checked_first_and_appear_whole(tmp_path):
    assert "no/out.json: cannot write" in refusal("match", "missing.png", B, "--output", tmp_path / "no/out.json")
    image = shutil.copy(A, tmp_path / "a.jpg")
    assert "is an input" in refusal("match", image, B, "--draw", image)
    assert "No space left" in refusal("detect", A, "--output", "/dev/full")
    with open("/dev/full", "w") as full:
        assert subprocess.run([PROGRAM, "detect", A], stdout=full, stderr=subprocess.DEVNULL).returncode == 1

    (tmp_path / "old").write_text("kept")
    assert "old: cannot write" in refusal("detect", A, "--output", tmp_path / "old",
                                          preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000)))
    assert (tmp_path / "old").read_text() == "kept" and len(list(tmp_path.iterdir())) == 2


def test_fetch_unpacks_local_archives(tmp_path):
    def fetch(name):
        return subprocess.run([sys.executable, ROOT / "datasets/fetch.py", name, "--source", tmp_path, "--into",
                               tmp_path / "sets"], capture_output=True, text=True)

    scenes = ("bark", "bikes", "boat", "graf", "leuven", "trees", "ubc", "wall")
    for scene in scenes:
        with tarfile.open(tmp_path / f"{scene}.tar.gz", "w:gz") as archive:
            for file in SAMPLE.iterdir():
                archive.add(file, file.name)
    (tmp_path / "hpatches-sequences-release.zip").write_text("cut off")
    assert fetch("hpatches").returncode == 1 and not (tmp_path / "sets/hpatches").exists()
    with zipfile.ZipFile(tmp_path / "hpatches-sequences-release.zip", "w") as archive:
        archive.write(H, "hpatches-sequences-release/v_one/H_1_2")
    assert fetch("oxford").returncode == fetch("hpatches").returncode == 0
    assert (tmp_path / "sets/hpatches/v_one/H_1_2").read_bytes() == H.read_bytes()
    assert all((tmp_path / "sets/oxford" / scene / "img1.jpg").read_bytes() == A.read_bytes() for scene in scenes)


def test_mistyped_words_get_suggestions():
    assert "did you mean 'match'" in refusal("mach", A, B, status=2)
    assert "did you mean '--model'" in refusal("match", A, B, "--modle", "affine", status=2)
    assert len(refusal("match", A, B, "--max-error", 0, status=2)) < 100


def test_matches_go_to_standard_output_or_csv_and_serve_as_a_homography(tmp_path):
    text = run("match", A, B, "--model", "homography", "-o", "-", cwd=tmp_path).stdout
    assert json.loads(text)["images"][1] == {"name": str(B), "width": 640, "height": 480}
    (tmp_path / "m.json").write_text(text)
    done = run("match", A, B, "--guess", tmp_path / "m.json", "--max-error", 1, "-o", tmp_path / "m.csv")
    assert "no effect without a --model" in done.stderr
    rows = np.loadtxt(tmp_path / "m.csv", delimiter=",", skiprows=1, usecols=range(4))
    assert np.median(sample_errors(rows[:, :2], rows[:, 2:])) < 0.15
    assert sorted(file.name for file in tmp_path.iterdir()) == ["m.csv", "m.json"]


@pytest.mark.parametrize("name", ["rows.txt", "rows.npy", "two.npz", "superglue.npz", "lightglue.npz"])
def test_another_matchers_rows_come_back_exact_and_without_the_false_ones(tmp_path, name):
    random = np.random.default_rng(1)
    in_a = random.uniform((60, 60), (580, 420), (600, 2))
    in_b = project(np.loadtxt(H), in_a) + random.normal(0, 1.5, in_a.shape)
    in_b[300:] = random.uniform((0, 0), (640, 480), (300, 2))
    order = np.arange(600)[::-1]
    np.savetxt(tmp_path / "rows.txt", np.c_[in_a, in_b])
    np.save(tmp_path / "rows.npy", np.asfortranarray(np.c_[in_a, in_b]))
    np.savez_compressed(tmp_path / "two.npz", mkpts0=in_a, mkpts1=in_b, mconf=np.ones(600, np.float32))
    np.savez(tmp_path / "superglue.npz", keypoints0=in_a, keypoints1=in_b[order], matches=order)
    np.savez(tmp_path / "lightglue.npz", keypoints0=in_a[None], keypoints1=in_b[None, order],
             matches=np.c_[np.arange(600), order])
    result = result_of(tmp_path, "match", A, B, "--matches", tmp_path / name, "--no-guided")
    rows = np.array([match["given"] for match in result["matches"]])
    errors = sample_errors(points(result, "a"), points(result, "b"))
    assert np.allclose(points(result, "a"), in_a[rows], atol=1e-3) and not result["warnings"]
    assert (rows < 300).sum() > 200 and np.median(errors) < 0.3 and (errors > 3).mean() < 0.005


@pytest.mark.parametrize("words", [("match", "-o", "m.npz"), ("match", "-o", "m.h5"), ("register", "--field", "f.json"),
                                   ("match", "--report", "m.png")])
def test_a_name_that_promises_another_format_is_refused(tmp_path, words):
    assert words[2] in refusal(words[0], A, B, *words[1:], cwd=tmp_path) and not list(tmp_path.iterdir())


def test_the_summary_tells_a_shift_the_rounds_and_the_confidence_unless_it_is_quiet(tmp_path):
    Image.open(A).crop((30, 20, 330, 260)).save(tmp_path / "part.png")
    words = ["match", tmp_path / "part.png", A, "--model", "translation"]
    summary = run(*words, "--rounds").stdout
    assert all(part in summary for part in ("30.00", "20.00", "confidence", "proposer", "shifts"))
    assert run(*words, "--quiet").stdout == ""


def test_a_bare_call_prints_the_help():
    done = run(status=2)
    assert "Subcommands" in done.stdout + done.stderr


def test_a_focal_length_from_exif_comes_with_a_warning(tmp_path):
    exif = Image.Exif()
    exif[0x8769] = {0xA405: 35}
    for image in make_scene(tmp_path / "images", 2).iterdir():
        Image.open(image).save(tmp_path / f"{image.stem}.jpg", exif=exif, quality=95)
    result = result_of(tmp_path, "match", tmp_path / "0.jpg", tmp_path / "1.jpg", "--model", "essential")
    assert [warning["kind"] for warning in result["warnings"]] == ["assumed-camera"]


def test_typed_intrinsics_give_points_and_a_coloured_cloud(tmp_path):
    first, second = sorted(make_scene(tmp_path / "images", 2).iterdir())
    words = "match", first, second, "--model", "essential", "--intrinsics-a"
    result = result_of(tmp_path, *words, "400,400,219.5,179.5", "--cloud", tmp_path / "cloud.ply")
    header, rows = (tmp_path / "cloud.ply").read_text().split("end_header\n")
    cloud, solid = np.loadtxt(rows.splitlines()), [match for match in result["matches"] if match["point"]]
    assert f"element vertex {len(solid)}\n" in header and len(solid) > 1000
    assert np.allclose(cloud[:, :6], [match["point"] + match["normal"] for match in solid], atol=1e-3)
    assert np.median(cloud[:, [2, 5]], axis=0) == pytest.approx([400 / 30, -1], rel=0.01)  # the wall moves by 30 pixels
    x, y = np.round([match["a"] for match in solid]).astype(int).T
    assert (cloud[:, 6:] == np.asarray(Image.open(first))[y, x]).mean() > 0.99
    assert "matrix    fundamental" in run(*words, "400,400,219.5,179.5").stdout
    assert "fx,fy,cx,cy" in refusal(*words, "400,219.5,179.5")


def test_a_sliding_camera_does_not_fix_its_focal_length(tmp_path):
    result = result_of(tmp_path, "match", *sorted(make_scene(tmp_path / "images", 2).iterdir()), "--model", "essential")
    assert "uncertain-focal-length" in [warning["kind"] for warning in result["warnings"]]
    assert len(result["model"]["focal_lengths"]) == 2 and result["model"]["focal_uncertainty"] > 0.2


def test_detection_options_are_not_ignored_silently(tmp_path):
    run("detect", A, "-o", tmp_path / "a.json", "--max-features", 100)
    words = "match", A, A, "--features-a", tmp_path / "a.json", "--features-b", tmp_path / "a.json", "--no-guided"
    assert "no effect" in run(*words, "--detector", "mser").stderr
    assert "no effect" in run(*words, "--max-features", 50).stderr
    assert run(*words).stderr == ""
