"""Each protocol against a short computation of its own, and other people's methods."""
import csv
import functools
import json
import os
import select
import shutil
import subprocess
import sys
import time

import cv2
import numpy as np
import pytest

import affmatch
from program import A, B, H, PROGRAM, SAMPLE, project, refusal, result_of, run

NAMES = ("i_one", "v_two", "v_three")


def auc(errors, limit):
    grid = np.linspace(0, limit, 100001)
    below = np.r_[0, np.sort([error for error in errors if error < limit])]
    return 100 * np.interp(grid, below, np.arange(len(below)) / len(errors)).mean()


def scores_of(data_set, **options):
    return affmatch.benchmark(data_set, **{"matchers": [], "detector": []} | options)


@pytest.fixture()
def sequences(tmp_path):
    """Three scenes with noisy matches, of which a fifth are outliers; and one that the published tables leave out."""
    random, rows = np.random.default_rng(1), {}
    (tmp_path / "rows").mkdir()
    for name, noise in zip((*NAMES, "v_talent"), (0.3, 1, 2, 9)):
        shutil.copytree(SAMPLE, tmp_path / "set" / name)
        in_a = random.uniform(50, 400, (60, 2))
        rows[name] = np.c_[in_a, project(np.loadtxt(H), in_a) + random.normal(0, noise, (60, 2))]
        rows[name][:12, 2:] += random.uniform(20, 60, (12, 2))
        np.savetxt(tmp_path / f"rows/{name}-1-2.txt", rows[name])
    return [rows[name] for name in NAMES]


def test_mean_matching_accuracy_keeps_outliers_and_splits_hpatches(tmp_path, sequences):
    scores = scores_of(tmp_path / "set", matches=tmp_path / "rows", protocol="mma")["matchers"]["rows"]
    shares = [np.mean(np.hypot(*(project(np.loadtxt(H), r[:, :2]) - r[:, 2:]).T) <= 3) for r in sequences]
    assert [scores["mma_3px" + part] for part in ("", "_illumination", "_viewpoint")] == pytest.approx(
        [np.mean(shares), shares[0], np.mean(shares[1:])])


@pytest.mark.parametrize("protocol, threshold, iterations", [("homography", 0.5, 3000), ("homography-loftr", 3, 2000)])
def test_homography_auc_is_that_of_the_corners(tmp_path, sequences, protocol, threshold, iterations):
    for image in tmp_path.glob("set/*/*.jpg"):
        cv2.imwrite(str(image), cv2.resize(cv2.imread(str(image)), (1280, 960)))
    doubled = np.array([[2, 0, 0.5], [0, 2, 0.5], [0, 0, 1]])
    corners, errors = [[0, 0], [639, 0], [0, 479], [639, 479]], []
    for name, rows in zip(NAMES, sequences):
        np.savetxt(tmp_path / f"set/{name}/H1to2p", doubled @ np.loadtxt(H) @ np.linalg.inv(doubled))
        np.savetxt(tmp_path / f"rows/{name}-1-2.txt", 2 * rows + 0.5)
        found = cv2.findHomography(rows[:, :2], rows[:, 2:], cv2.RANSAC, threshold, maxIters=iterations)[0]
        errors.append(np.hypot(*(project(found, corners) - project(np.loadtxt(H), corners)).T).mean())
    scores = scores_of(tmp_path / "set", matches=tmp_path / "rows", protocol=protocol)
    assert 0 < scores["matchers"]["rows"]["auc_5px"] == pytest.approx(auc(errors, 5), abs=0.01)
    assert f"RANSAC at {threshold} px" in scores["protocol"]


@pytest.mark.parametrize("protocol, threshold", [("pose-superglue", 0.4), ("pose-superglue-indoor", 1),
                                                 ("pose-loftr", 0.5), ("pose-loftr-indoor", 0.5)])
def test_pose_auc_ignores_the_translations_sign(tmp_path, protocol, threshold):
    """The thresholds are in the stored 640 x 480 pixels. The lists give the opposite translation."""
    random, camera = np.random.default_rng(2), np.array([[500, 0, 319.5], [0, 500, 239.5], [0, 0, 1]])
    (tmp_path / "rows").mkdir()
    lines, errors = [], []
    for i in range(4):
        shutil.copy(A, tmp_path / f"{i}.jpg")
        rotation, shift = cv2.Rodrigues(random.normal(0, 0.1, 3))[0], np.array([1, 0.1 * i, 0.2])
        points = random.uniform((-2, -2, 4), (2, 2, 9), (80, 3))
        rays = [p[:, :2] / p[:, 2:] + random.normal(0, 0.0006, (80, 2)) for p in (points, points @ rotation.T + shift)]
        np.savetxt(tmp_path / f"rows/0_{i}.txt", np.hstack([project(camera, side) for side in rays]))
        pose = np.r_[rotation.ravel(), -shift] if i % 2 else np.r_[np.c_[rotation, -shift].ravel(), 0, 0, 0, 1]
        lines.append(f"0.jpg {i}.jpg " + " ".join(map(str, [*camera.ravel(), *camera.ravel(), *pose])))
        essential, inliers = cv2.findEssentialMat(*rays, np.eye(3), cv2.RANSAC, 0.99999, threshold / 500)
        _, found, direction, _ = cv2.recoverPose(essential, *rays, np.eye(3), mask=inliers)
        cosines = (np.trace(found.T @ rotation) - 1) / 2, abs(direction[:, 0] @ shift) / np.linalg.norm(shift)
        errors.append(np.degrees(np.arccos(min(cosines))))
    (tmp_path / "pairs.txt").write_text("\n".join(lines))
    scores = scores_of(tmp_path / "pairs.txt", matches=tmp_path / "rows", protocol=protocol)["matchers"]["rows"]
    assert 0 < scores["auc5"] == pytest.approx(auc(errors, 5), abs=0.01)
    assert scores["auc20"] == pytest.approx(auc(errors, 20), abs=0.01)


def test_posed_views_give_the_relative_pose_and_their_faults_are_named(tmp_path):
    random, camera = np.random.default_rng(3), np.array([[500, 0, 319.5], [0, 520, 239.5], [0, 0, 1]])
    points, views, pixels = random.uniform((-2, -2, 4), (2, 2, 9), (80, 3)), [], []
    for name, shift in ("a.jpg", [0.5, 0.2, 0]), ("b.jpg", [-0.6, 0, 0.3]):
        shutil.copy(A, tmp_path / name)
        rotation = cv2.Rodrigues(random.normal(0, 0.1, 3))[0]
        seen = points @ rotation.T + shift
        pixels.append(project(camera, seen[:, :2] / seen[:, 2:]))
        views.append(" ".join(map(str, [name, *rotation.ravel(), *shift, "PINHOLE 640 480 500 520 320 240"])))
    (tmp_path / "rows").mkdir()
    np.savetxt(tmp_path / "rows/a_b.txt", np.hstack(pixels))

    def auc5(pairs, lines):
        (tmp_path / "pairs.txt").write_text(pairs)
        (tmp_path / "views.txt").write_text("\n".join(lines))
        scores = scores_of(tmp_path / "pairs.txt", matches=tmp_path / "rows", protocol="pose-loftr-indoor")
        return scores["matchers"]["rows"]["auc5"]

    assert auc5("a.jpg b.jpg\n", views) > 99.9
    with pytest.raises(affmatch.FileError, match="pairs.txt.*line 2.*c.jpg.*not in views.txt"):
        auc5("a.jpg b.jpg\na.jpg c.jpg\n", views)
    with pytest.raises(affmatch.FileError, match="views.txt.*line 2.*distortion"):
        auc5("a.jpg b.jpg\n", [views[0], views[1].replace("PINHOLE", "OPENCV") + " 0.1 0 0 0"])


def test_repeatability_after_mikolajczyk_and_after_lenc(tmp_path):
    """Equal circles, far apart, each shifted by its own distance. The strongest are shifted least."""
    shutil.copy(A, tmp_path / "img1.jpg"), shutil.copy(B, tmp_path / "img2.jpg")
    np.savetxt(tmp_path / "H1to2p", np.eye(3))
    centres = np.mgrid[20:610:38, 20:470:30].reshape(2, -1).T
    shifts, radius = np.linspace(0, 18, len(centres)), 2
    first = cv2.imread(str(A))

    def circles(image):
        moved = centres + np.outer(shifts * (abs(image.astype(int) - first).mean() > 3), (1, 0))
        return [cv2.KeyPoint(x, y, 2 * radius / (3 * np.sqrt(3)), 0, (-1) ** i * (999 - i))
                for i, (x, y) in enumerate(moved)]

    lens = 2 * (np.arccos(shifts / 60) - shifts / 60 * np.sqrt(1 - (shifts / 60) ** 2))
    errors = 1 - lens / (2 * np.pi - lens)
    classic = scores_of(tmp_path, detector=circles, protocol="mikolajczyk", max_features=200)["detectors"]["circles"]
    reach = 4 * classic["median_radius"]
    assert classic["repeatability"] == pytest.approx(np.mean(((errors < 0.4) & (shifts < reach))[:200]))
    by_count = [np.mean(errors[:count] < 0.5) for count in (100, 200, 500, 1000)]
    lenc = scores_of(tmp_path, detector=circles, protocol="lenc")["detectors"]["circles"]
    assert lenc["repeatability"] == pytest.approx(np.mean(by_count)) and lenc["repeatability"] < 1
    assert lenc["stability"] == pytest.approx(np.std(by_count, ddof=1) / np.mean(by_count))


def sift(a, b):
    (in_a, of_a), (in_b, of_b) = (cv2.SIFT_create(1024).detectAndCompute(image, None) for image in (a, b))
    pairs = cv2.BFMatcher(crossCheck=True).match(of_a, of_b)
    return [in_a[m.queryIdx] for m in pairs], [in_b[m.trainIdx] for m in pairs]


def test_a_name_a_function_a_command_and_files_score_alike(tmp_path):
    (tmp_path / "files").mkdir()
    rows = np.hstack([[k.pt for k in side] for side in sift(*map(affmatch.read_image, (A, B)))])
    np.savetxt(tmp_path / "files/sample-1-2.txt", rows)
    scores = scores_of(SAMPLE, matchers=["sift", sift], matches=tmp_path / "files", protocol="homography")["matchers"]
    command = f"copy=sh -c 'cp \"$0\" \"$1\"' {tmp_path}/files/sample-1-2.txt {{out}} {{a}} {{b}}"
    scores |= result_of(tmp_path, "benchmark", SAMPLE, "--no-matcher", "--protocol", "homography",
                        "--matcher-command", command)["matchers"]
    assert list(scores) == ["sift", "sift'", "files", "copy"] and scores["sift"]["auc_3px"] > 0
    assert len({(one["auc_3px"], one["matches"]) for one in scores.values()}) == 1
    assert [one["seconds"] is None for one in scores.values()] == [False, False, True, False]


def test_functions_that_crash_or_hang_fail_alone_and_results_are_cached(tmp_path):
    def counted(a, b):
        with open(tmp_path / "calls", "a") as calls:
            calls.write("x")
        return sift(a, b)

    methods = {"raises": lambda a, b: 1 / 0, "dies": lambda a, b: os._exit(3), "hangs": lambda a, b: time.sleep(99)}
    with pytest.warns(RuntimeWarning):
        failures = scores_of(SAMPLE, matchers=methods, timeout=2)["failures"]
    assert failures == ["raises failed on sample-1-2: ZeroDivisionError: division by zero",
                        "dies failed on sample-1-2: its process crashed",
                        "hangs failed on sample-1-2: it did not end within 2 s"]
    first, again, other = (scores_of(SAMPLE, matchers=["affmatch", counted], protocol="homography", estimator=name,
                                     cache=tmp_path / "cache") for name in ("ransac", "ransac", "affmatch"))
    assert (tmp_path / "calls").read_text() == "x"
    for scores, cached in ((first, False), (again, True)):
        pair = scores["pairs"][0]
        assert [one.pop("cached") for one in (pair["matcher"], *pair["matchers"].values())] == 3 * [cached]
    assert first == again
    assert other["matchers"]["counted"]["auc_1px"] != first["matchers"]["counted"]["auc_1px"]


def test_commands_get_odd_file_names_whole_and_their_failures_are_named(tmp_path):
    folder = shutil.copytree(SAMPLE, tmp_path / "a b;$(touch x) {out}")
    script = "import os, sys; assert os.path.exists(sys.argv[1]); open(sys.argv[2], 'w').write('1 1 99 99 .01 0 .01')"
    done = run("benchmark", folder, "--no-matcher", "--timeout", 1.5, "-o", tmp_path / "s.json",
               "--detector-command", f'one={sys.executable} -c "{script}" {{image}} {{out}}'.replace(
                   "1 1 99", r"1\n1\n99"),
               "--matcher-command", "hangs=sh -c 'sleep 99' {a} {b} {out}",
               "--matcher-command", "missing=/no/such/program {a} {b} {out}", cwd=tmp_path)
    assert "hangs failed on a b" in done.stderr and "cannot run /no/such/program" in done.stderr
    scores = json.loads((tmp_path / "s.json").read_text())
    assert len(scores["failures"]) == 2 and scores["detectors"]["one"]["median_radius"] == pytest.approx(10)
    assert not (tmp_path / "x").exists()
    assert "lacks {out}" in refusal("benchmark", folder, "--matcher-command", "m=true {a} {b}", status=2)


def test_every_output_names_the_protocol_and_escapes_names(tmp_path, sequences):
    rows = (tmp_path / "rows").rename(tmp_path / "my_net&50%|x")
    outputs = {"csv": "t.csv", "latex": "t.tex", "markdown": "t.md", "report": "t.html", "plots": "plots"}
    scores_of(tmp_path / "set", matches=rows, protocol="mma", **{k: tmp_path / v for k, v in outputs.items()})
    for name in ("t.csv", "t.tex", "t.md", "t.html", "plots/v_two-matching-accuracy.svg"):
        assert "mma: images as stored" in (tmp_path / name).read_text()
    assert r"my\_net\&50\%\textbar{}x &" in (tmp_path / "t.tex").read_text()
    assert r"| my\_net\&50%\|x |" in (tmp_path / "t.md").read_text()

    printed = run("benchmark", tmp_path / "set", "--max-features", 200, "--matches", rows, "--preset", "realtime",
                  "--csv", tmp_path / "t.csv").stdout
    assert "matching score, v_two" in printed and "after outlier removal, and the others before" in printed
    assert "affmatch" in {row["method"] for row in csv.DictReader((tmp_path / "t.csv").read_text().splitlines())}


def test_a_protocol_refuses_what_it_cannot_score():
    assert "needs a pose as the ground truth" in refusal("benchmark", SAMPLE, "--protocol", "pose-loftr")
    assert "fits no model" in refusal("benchmark", SAMPLE, "--protocol", "mma", "--estimator", "ransac")


def test_a_baselines_name_is_the_baseline_beside_its_adapted_form(tmp_path):
    def own(image):
        keypoints, rows = cv2.SIFT_create().detectAndCompute(image, None)
        first = list({(k.pt, k.size): i for i, k in reversed(list(enumerate(keypoints)))}.values())
        return [keypoints[i] for i in first], rows[first]

    names = ["sift", "sift-affine", "hessian", "hessian-affine", "orb"]
    scores = scores_of(SAMPLE, detector=[*names, own], protocol="mikolajczyk", max_features=500)["detectors"]
    for figure in ("repeatability", "matching_score"):
        assert scores["sift"][figure] == pytest.approx(scores["own"][figure], abs=0.003)
        assert len({scores[name][figure] for name in names}) == len(names)
    assert list(result_of(tmp_path, "benchmark", SAMPLE, "--no-matcher", "--detector", *names)["detectors"]) == names


def grid_matches(a, b, count=20):
    in_a = np.random.default_rng(1).uniform(10, 460, (count, 2))
    return in_a, project(np.loadtxt(H), in_a)


def test_the_cache_tells_functions_apart_and_survives_an_empty_entry(tmp_path):
    def closure(count):
        return lambda a, b: grid_matches(a, b, count)

    def matches_of(function):
        scores = scores_of(SAMPLE, matchers=[function], protocol="mma", cache=tmp_path, timeout=None)
        one, = scores["pairs"][0]["matchers"].values()
        return one["matches"], one["cached"]

    functions = [lambda a, b: grid_matches(a, b, 5), lambda a, b: grid_matches(a, b, 6), closure(7), closure(8),
                 functools.partial(grid_matches, count=9), functools.partial(grid_matches, count=10)]
    for cached in (False, True):
        assert [matches_of(function) for function in functions] == [(count, cached) for count in range(5, 11)]
    for entry in tmp_path.glob("*/*.json"):
        entry.write_text("")
    assert [matches_of(functions[0]) for _ in range(2)] == [(5, False), (5, True)]
    detector = cv2.ORB_create()
    with pytest.warns(RuntimeWarning, match="not cached"):
        assert not any(matches_of(lambda a, b: detector and grid_matches(a, b))[1] for _ in range(2))
    words = ["benchmark", SAMPLE, "--no-detector", "--matcher", "orb", "--cache", tmp_path]
    assert ["come from the cache" in run(*words).stdout for _ in range(2)] == [False, True]


def test_glue_factory_limits_keypoints_and_loftr_matches():
    many = {"many": functools.partial(grid_matches, count=1500)}
    with pytest.warns(RuntimeWarning, match="more matches than 1024 keypoints"):
        assert scores_of(SAMPLE, matchers=many, protocol="homography")["matchers"]["many"]["matches"] == 1500
    assert scores_of(SAMPLE, matchers=many, protocol="homography-loftr")["matchers"]["many"]["matches"] == 1024


@pytest.mark.parametrize("turns", [1, 2, 3])
def test_superglues_quarter_turns_and_its_own_files(tmp_path, turns):
    """Its script resizes B, rotates it with np.rot90, and writes the keypoints of that image."""
    random, camera = np.random.default_rng(2), np.array([[1000, 0, 639.5], [0, 1040, 479.5], [0, 0, 1]])
    stored = cv2.resize(cv2.imread(str(A), 0), (1280, 960), interpolation=cv2.INTER_NEAREST)
    for name in "ab":
        cv2.imwrite(str(tmp_path / f"{name}.png"), stored)
    rotation, shift = cv2.Rodrigues(np.array([0.1, -0.1, 0.05]))[0], np.array([1, 0.3, 0.2])
    points = random.uniform((-2, -2, 5), (2, 2, 9), (80, 3))
    full = [project(camera, p[:, :2] / p[:, 2:]) for p in (points, points @ rotation.T + shift)]
    (in_a, in_b), (width, height) = ((side - 0.5) / 2 for side in full), (640, 480)
    for _ in range(turns):
        in_b, width, height = np.c_[in_b[:, 1], width - 1 - in_b[:, 0]], height, width
    (tmp_path / "pairs.txt").write_text(f"a.png b.png 0 {turns} " + " ".join(
        map(str, [*camera.ravel(), *camera.ravel(), *np.c_[rotation, shift].ravel(), 0, 0, 0, 1])))
    for folder in ("theirs", "stored"):
        (tmp_path / folder).mkdir()
    np.savez(tmp_path / "theirs/a_b_matches.npz", keypoints0=in_a, keypoints1=in_b, matches=np.arange(80),
             match_confidence=np.ones(80))
    np.savetxt(tmp_path / "stored/a_b.txt", np.hstack(full))

    def upright(a, b):
        assert np.array_equal(b, np.rot90(a, turns))
        return in_a, in_b

    scores = scores_of(tmp_path / "pairs.txt", matchers=upright, matches=[tmp_path / "theirs", tmp_path / "stored"],
                       protocol="pose-superglue-indoor")
    assert [one["auc5"] > 99 for one in scores["matchers"].values()] == [True] * 3 and not scores["warnings"]


def test_matches_of_resized_images_get_a_warning(tmp_path):
    np.savetxt(tmp_path / "sample-1-2.txt", (np.hstack(grid_matches(None, None)) + 0.5) * 0.8 - 0.5)
    done = run("benchmark", SAMPLE, "--no-matcher", "--no-detector", "--matches", tmp_path)
    assert "resized images" in done.stderr and "512x384" in done.stderr


def test_a_commands_children_end_with_the_benchmark_and_its_pictures_are_ignored(tmp_path):
    os.mkfifo(tmp_path / "alive")
    words = ["benchmark", SAMPLE, "--no-matcher", "--no-detector", "--matcher-command"]
    command = "m=sh -c '(echo; sleep 200) > alive & wait' {a} {b} {out}"
    with subprocess.Popen([PROGRAM, *words, command], cwd=tmp_path) as process, open(tmp_path / "alive") as pipe:
        pipe.readline()
        process.terminate()
        assert select.select([pipe], [], [], 60)[0] and pipe.read() == ""
    command = "m=sh -c 'cp $0 $2.png; echo 1 2 3 4 > $2.txt; cp $1 $2.jpg' {a} {b} {out}"
    assert result_of(tmp_path, *words, command)["matchers"]["m"]["matches"] == 1


def test_a_paper_gets_oxfords_axes_and_the_intervals_with_or_without_timing(tmp_path):
    for name in ("graf", "boat", "bikes"):
        shutil.copytree(SAMPLE, tmp_path / "set" / name)
    timed, untimed = (scores_of(tmp_path / "set", detector=["hessian", "orb"], max_features=200, timed=flag,
                                plots=tmp_path / "plots", latex=tmp_path / "t.tex") for flag in (True, False))
    for name, label in ("graf", "viewpoint angle"), ("boat", "zoom"), ("bikes", "increasing blur"):
        assert label in (tmp_path / f"plots/{name}-repeatability.svg").read_text()
    share = timed["detectors"]["orb"]["repeatability"]
    assert rf"{{\scriptsize [{share:.3f}, {share:.3f}]" in (tmp_path / "t.tex").read_text()
    assert [untimed["detectors"]["orb"][key] for key in ("repeatability", "seconds")] == [share, None]
