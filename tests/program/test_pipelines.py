"""`track`, `index` and `find`."""
import csv
import json
import shutil
import signal
import subprocess
import time

import numpy as np
import pytest
from PIL import Image, ImageDraw

from program import A, B, PROGRAM, query, refusal, result_of, run, sample_errors


@pytest.fixture
def frames(tmp_path):
    """The scene moves 5 pixels left and 2 up in each."""
    pages = [Image.open(A).crop((5 * i, 2 * i, 5 * i + 240, 2 * i + 200)) for i in range(4)]
    pages[0].save(tmp_path / "stack.tif", save_all=True, append_images=pages[1:])
    for i, page in enumerate(pages):
        page.save(tmp_path / f"{i}.png")
    return [tmp_path / f"{i}.png" for i in range(4)]


def test_files_and_a_stack_give_the_same_true_tracks(tmp_path, frames):
    run("track", *frames, "--max-tracks", 60, "--output", tmp_path / "t.csv", "--draw", tmp_path / "t.jpg")
    text = (tmp_path / "t.csv").read_text()
    assert run("track", tmp_path / "stack.tif", "--max-tracks", 60, "--threads", 1, "-o", "-").stdout == text
    assert text.startswith("frame,track,x,y,a11,a12,a21,a22,cov_xx,cov_xy,cov_yy\n")
    rows = np.loadtxt(tmp_path / "t.csv", delimiter=",", skiprows=1)
    first, last = rows[rows[:, 0] == 0], rows[(rows[:, 0] == 3) & (rows[:, 1] < 60)]
    assert len(first) == 60 and len(last) > 45
    assert np.abs(last[:, 2:4] - first[last[:, 1].astype(int), 2:4] + (15, 6)).max() < 0.1
    assert Image.open(tmp_path / "t.jpg").size == (240, 200)


def test_only_the_given_points_are_tracked_unless_more_are_asked_for(tmp_path, frames):
    (tmp_path / "p.txt").write_text("100 100\n-5 7\n150.5 80\n")

    def ids(*words):
        text = run("track", *frames, "--points", tmp_path / "p.txt", "-q", "-o", "-", *words).stdout
        return [int(row["track"]) for row in csv.DictReader(text.splitlines()) if row["frame"] == "3"]
    assert ids() == [0, 2]
    assert ids("--max-tracks", 20)[:3] == [0, 2, 3]


def test_a_frame_of_another_size_is_named_and_nothing_is_written(tmp_path, frames):
    message = refusal("track", *frames, A, "-q", "--output", tmp_path / "t.csv")
    assert "img1.jpg: the frame has 640x480 pixels, but the first had 240x200" in message
    assert not list(tmp_path.glob("*t.csv*"))


def doodle(seed):
    random = np.random.default_rng(seed)
    image = Image.new("L", (160, 120), 128)
    for corners in random.uniform(-10, 170, (60, 1, 2)) + random.normal(0, 14, (60, 3, 2)):
        ImageDraw.Draw(image).polygon(corners.ravel().tolist(), int(random.integers(256)))
    return image


def add_doodles(folder, seeds):
    folder.mkdir(exist_ok=True)
    for seed in seeds:
        doodle(seed).save(folder / f"{seed}.png")
    return folder


@pytest.fixture
def index(tmp_path):
    shutil.copy(A, add_doodles(tmp_path / "refs", range(3)) / "poster.jpg")
    assert "4 images added" in run("index", tmp_path / "refs", "--output", tmp_path / "refs.db").stdout
    return tmp_path / "refs.db"


def names_found(folder, image, index):
    image.save(folder / "query.png")
    return [one["name"] for one in result_of(folder, "find", folder / "query.png", "--index", index)["results"]]


def test_find_gives_the_reference_with_its_model_or_nothing(tmp_path, index):
    best, = result_of(tmp_path, "find", B, "--index", index)["results"]
    assert (best["name"], best["warnings"]) == ("poster.jpg", [])
    assert best["matches"] > 1000 and best["confidence"] > 0.9
    in_b = np.array([[300.0, 200, 1], [350, 300, 1]])
    in_a = in_b @ np.transpose(best["model"]["matrix"])
    assert sample_errors(in_a[:, :2] / in_a[:, 2:], in_b[:, :2]).max() < 0.5
    Image.new("L", (90, 70)).save(tmp_path / "blank.png")
    assert "1 image added" in run("index", tmp_path / "blank.png", "-o", index).stdout
    assert names_found(tmp_path, doodle(99), index) == names_found(tmp_path, Image.new("L", (90, 70)), index) == []


def test_a_killed_run_keeps_its_work_and_more_images_are_retrieved(tmp_path, index):
    more = add_doodles(tmp_path / "more", range(3, 70))
    with subprocess.Popen([PROGRAM, "index", more, "-o", index, "-q", "--threads", "1"]) as process:
        while process.poll() is None and query(index, "SELECT count(*) FROM images")[0][0] < 50:
            time.sleep(0.002)
        process.send_signal(signal.SIGKILL)
    stored = [name for name, in query(index, "SELECT name FROM images")]
    assert names_found(tmp_path, doodle(int(stored[45][:-4])).rotate(25, Image.BICUBIC), index) == [stored[45]]
    assert f"the index has {4 + 67}" in run("index", more, "-o", index).stdout
    assert "0 images added" in run("index", more, "-o", index).stdout
    assert names_found(tmp_path, doodle(69).rotate(-70, Image.BICUBIC), index) == ["69.png"]


def test_a_moved_or_changed_reference_is_named_and_then_followed(tmp_path, index):
    (tmp_path / "refs/poster.jpg").rename(tmp_path / "refs/renamed.jpg")
    doodle(50).save(tmp_path / "refs/1.png")
    (tmp_path / "refs/2.png").unlink()
    done = run("find", B, "--index", index, "-o", "-")
    assert json.loads(done.stdout)["results"] == []
    assert "poster.jpg is no longer at" in done.stderr and "1.png has changed" in done.stderr
    notes = run("index", tmp_path / "refs", "-o", index).stderr
    assert all(text in notes for text in ("poster.jpg has moved to", "1.png has changed", "2.png is no longer"))
    assert "the index has 3" in run("index", tmp_path / "refs", "-o", index, "--remove-missing").stdout
    (tmp_path / "elsewhere").mkdir()
    for name in ("refs", "refs.db"):
        shutil.move(tmp_path / name, tmp_path / "elsewhere")
    assert names_found(tmp_path, Image.open(B), tmp_path / "elsewhere/refs.db") == ["renamed.jpg"]
    assert names_found(tmp_path, doodle(50), tmp_path / "elsewhere/refs.db") == ["1.png"]


def test_other_files_are_refused_and_left_alone(tmp_path, index):
    assert "no such index" in refusal("find", B, "--index", tmp_path / "none.db")
    assert not (tmp_path / "none.db").exists()
    query(tmp_path / "other.db", "CREATE TABLE images (name)")
    assert "no index of images" in refusal("index", tmp_path / "refs", "-o", tmp_path / "other.db")
    (tmp_path / "notes.txt").write_text("not a database, but somebody's notes\n" * 9)
    assert "notes.txt: file is not a database" in refusal("index", tmp_path / "refs", "-o", tmp_path / "notes.txt")
    (tmp_path / "refs/broken.jpg").write_bytes(A.read_bytes()[:900])
    assert "broken.jpg" in run("index", tmp_path / "refs", "-o", index).stderr
    query(index, "UPDATE features SET features = x'00'")
    assert "damaged" in refusal("find", B, "--index", index)
    query(index, "PRAGMA user_version = 2")
    assert "newer affmatch (format 2)" in refusal("find", B, "--index", index)
