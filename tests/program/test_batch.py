import os
import sqlite3
import subprocess
import time

import numpy as np
import pytest
from PIL import Image

from program import PROGRAM, contents, make_collection, query, refusal, run

MAX_IMAGE_ID = 2147483647


def colmap(*words):
    subprocess.run(["colmap", *map(str, words)], check=True, capture_output=True,
                   env=os.environ | {"QT_QPA_PLATFORM": "offscreen"})


def pairs_in(database):
    return [divmod(row[0], MAX_IMAGE_ID) for row in query(database, "SELECT pair_id FROM matches ORDER BY 1")]


def test_the_database_follows_colmaps_conventions(tmp_path):
    images = make_collection(tmp_path / "images", 1)
    Image.open(images / "0.png").transpose(Image.ROTATE_180).save(images / "1'); DROP TABLE images;--.png")
    (images / "broken.jpg").write_text("no image")
    assert "skipped" in (done := run("batch", images, "--colmap-database", tmp_path / "db")).stdout
    assert "broken.jpg: not an image" in done.stderr

    tables = contents(tmp_path / "db")
    assert tables["images"][1][1] == "1'); DROP TABLE images;--.png"
    first, second = (np.frombuffer(row[3], np.float32).reshape(row[1], 6) for row in tables["keypoints"])
    geometry = tables["two_view_geometries"][0]
    matches = np.frombuffer(geometry[3], np.uint32).reshape(-1, 2)
    # With the first pixel's centre at (0.5, 0.5), a half turn maps p to size - p.
    sums = first[matches[:, 0], :2] + second[matches[:, 1], :2]
    assert len(matches) > 300 and np.abs(np.median(sums, axis=0) - (260, 200)).max() < 0.05
    assert geometry[4] == 6 and np.allclose(np.frombuffer(geometry[7]), [-1, 0, 260, 0, -1, 200, 0, 0, 1], atol=0.05)


def test_exif_gives_the_focal_length_and_does_not_turn_the_image(tmp_path):
    images = make_collection(tmp_path / "images", 2)
    exif = Image.Exif()
    exif.update({0x0112: 6, 0x010F: "Maker", 0x8769: {0xA405: 70}})
    for name in "01":
        Image.open(images / f"{name}.png").save(images / f"{name}.jpg", exif=exif)
    run("batch", images, "--colmap-database", tmp_path / "db", "--window", 1)
    cameras = [(row[2], row[3], np.frombuffer(row[4])[0], row[5]) for row in contents(tmp_path / "db")["cameras"]]
    assert cameras == [(260, 200, 520, 1), (260, 200, 312, 0), (260, 200, 312, 0)]


def test_a_window_and_a_list_choose_the_pairs(tmp_path):
    images = make_collection(tmp_path / "images", 4)
    run("batch", images, "--colmap-database", tmp_path / "db", "--window", 1)
    assert pairs_in(tmp_path / "db") == [(1, 2), (2, 3), (3, 4)]
    (tmp_path / "list").write_text("3.png\t0.png\r\n1.png 0.png\r\n", encoding="utf-16")
    assert "1 done before" in run("batch", images, "--colmap-database", tmp_path / "db", "--pairs",
                                  tmp_path / "list").stdout
    assert pairs_in(tmp_path / "db") == [(1, 2), (1, 4), (2, 3), (3, 4)]
    (tmp_path / "notes").write_text("someone's notes, which are no database\n" * 9)
    assert "notes: file is not a database" in refusal("batch", images, "--colmap-database", tmp_path / "notes")


def test_a_killed_run_resumes_to_the_same_database(tmp_path):
    images = make_collection(tmp_path / "images", 6)
    run("batch", images, "--colmap-database", tmp_path / "whole")
    for table in ("keypoints", "matches"):
        process = subprocess.Popen([PROGRAM, "batch", images, "--colmap-database", tmp_path / "db"])
        while process.poll() is None:
            time.sleep(0.005)
            try:
                if (tmp_path / "db").exists() and query(tmp_path / "db", f"SELECT count(*) FROM {table}")[0][0]:
                    process.kill()
            except sqlite3.OperationalError:  # the tables are not there yet
                pass
        assert query(tmp_path / "db", "PRAGMA integrity_check") == [("ok",)]
    assert 0 < len(pairs_in(tmp_path / "db")) < 15
    run("batch", images, "--colmap-database", tmp_path / "db")
    assert contents(tmp_path / "db") == contents(tmp_path / "whole")


@pytest.mark.integration
def test_what_colmap_wrote_stays_and_colmap_reads_what_we_add(tmp_path):
    images = make_collection(tmp_path / "images", 2)
    database = tmp_path / "db"
    colmap("feature_extractor", "--database_path", database, "--image_path", images, "--SiftExtraction.use_gpu", 0)
    colmap("exhaustive_matcher", "--database_path", database, "--SiftMatching.use_gpu", 0)
    before = contents(database)
    Image.open(images / "0.png").transpose(Image.ROTATE_90).save(images / "2.png")
    run("batch", images, "--colmap-database", database)
    after = contents(database)
    assert all(after[table][:len(rows)] == rows for table, rows in before.items())
    assert [row[1] > 50 for row in after["two_view_geometries"]] == [True] * 3

    colmap("database_creator", "--database_path", tmp_path / "empty")
    colmap("database_merger", "--database_path1", database, "--database_path2", tmp_path / "empty",
           "--merged_database_path", tmp_path / "copy")
    assert contents(tmp_path / "copy")["matches"] == after["matches"]
