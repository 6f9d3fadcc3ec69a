import os
import re
import signal
import sqlite3
import subprocess
import time

import cv2
import numpy as np
import pytest
from PIL import Image

from program import A, B, PROGRAM, contents, make_collection, make_scene, query, refusal, run

MAX_IMAGE_ID = 2147483647


def colmap(*words):
    done = subprocess.run(["colmap", *map(str, words)], capture_output=True, text=True,
                          env=os.environ | {"QT_QPA_PLATFORM": "offscreen"})
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


def colmap_on_cpu(command, *words):
    """The flag's name changed in COLMAP 3.13."""
    colmap(command, *words, re.search(r"--\w+\.use_gpu", colmap(command, "--help"))[0], 0)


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
    assert cameras[0] == (260, 200, pytest.approx(70 * np.hypot(260, 200) / 43.27), 1)
    assert cameras[1:] == [(260, 200, 312, 0)]  # frames of one size share a camera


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
    for table in ("affmatch_features", "affmatch_pairs"):
        process = subprocess.Popen([PROGRAM, "batch", images, "--colmap-database", tmp_path / "db"])
        while process.poll() is None:
            time.sleep(0.005)
            try:
                if (tmp_path / "db").exists() and query(tmp_path / "db", f"SELECT count(*) FROM {table}")[0][0]:
                    process.kill()
            except sqlite3.OperationalError:  # the tables are not there yet
                pass
        assert query(tmp_path / "db", "PRAGMA integrity_check") == [("ok",)]
    assert 0 < query(tmp_path / "db", "SELECT count(*) FROM affmatch_pairs")[0][0] and not pairs_in(tmp_path / "db")
    run("batch", images, "--colmap-database", tmp_path / "db")
    assert contents(tmp_path / "db") == contents(tmp_path / "whole")


@pytest.mark.integration
def test_what_colmap_wrote_stays_and_colmap_reads_what_we_add(tmp_path):
    images = make_collection(tmp_path / "images", 2)
    database = tmp_path / "db"
    colmap_on_cpu("feature_extractor", "--database_path", database, "--image_path", images)
    colmap_on_cpu("exhaustive_matcher", "--database_path", database)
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


@pytest.mark.integration
@pytest.mark.parametrize("begun_by", ["affmatch", "colmap"])
def test_colmap_maps_a_database_with_an_image_added_later(tmp_path, begun_by):
    images, database = make_scene(tmp_path / "images", 3), tmp_path / "db"
    if begun_by == "colmap":
        colmap_on_cpu("feature_extractor", "--database_path", database, "--image_path", images)
    run("batch", images, "--colmap-database", database)
    colmap("database_creator", "--database_path", database)  # which brings it to COLMAP's own schema
    run("batch", make_scene(images, 4), "--colmap-database", database)
    colmap("mapper", "--database_path", database, "--image_path", images, "--output_path", tmp_path,
           "--Mapper.init_min_tri_angle", 2, "--Mapper.ba_refine_focal_length", 0, "--Mapper.min_model_size", 2)
    assert "Registered images: 4" in colmap("model_analyzer", "--path", tmp_path / "0")


def test_the_summary_names_pieces_strays_and_files_passed_over(tmp_path):
    images = make_collection(tmp_path / "images", 3)
    noise = np.random.default_rng(1).integers(0, 255, (50, 65), np.uint8)
    Image.fromarray(noise).resize((260, 200), Image.BICUBIC).save(images / "stray.png")
    (images / "photo.dng").write_bytes(b"raw")
    for name in ("0.png", "stray.png"):  # a logo that they share must not tie them
        image = Image.open(images / name).convert("RGB")
        image.paste(Image.open(B).crop((0, 0, 80, 60)), (5, 5))
        image.save(images / name)
    text = run("batch", images, "--colmap-database", tmp_path / "db").stdout
    assert "3 images: 0.png, 1.png, 2.png" in text and "left out stray.png" in text and "photo.dng" in text
    assert "--max-features has no effect" in run("batch", images, "--colmap-database", tmp_path / "db",
                                                 "--max-regions", 50).stdout


def test_a_folder_with_nothing_readable_fails(tmp_path):
    (tmp_path / "a.jpg").write_text("no image")
    assert "none of its images" in run("batch", tmp_path, "--colmap-database", tmp_path / "db", status=1).stderr


def test_a_large_folder_is_matched_by_retrieval(tmp_path):
    (images := tmp_path / "images").mkdir()
    order = np.random.default_rng(1).permutation(42)  # so that the names say nothing
    for i, name in enumerate(order):
        x, y = 80 * (i % 7), 70 * (i // 7)
        Image.open(A).crop((x, y, x + 160, y + 130)).save(images / f"{name}.png")
    text = run("batch", images, "--colmap-database", tmp_path / "db").stdout
    assert "group    42 images" in text and len(pairs_in(tmp_path / "db")) < 42 * 41 / 4


def test_a_calibration_is_stored_as_colmaps_model_and_masks_hold(tmp_path):
    images = make_scene(tmp_path / "images", 3)
    storage = cv2.FileStorage(str(tmp_path / "camera.yml"), cv2.FILE_STORAGE_WRITE)
    storage.write("camera_matrix", np.array([[400, 0, 219.5], [0, 410, 179.5], [0, 0, 1]]))
    storage.write("dist_coeffs", np.array([0.001, 0.002, 0, 0]))
    storage.release()
    (tmp_path / "masks").mkdir()
    Image.fromarray(np.arange(440) > np.full((360, 1), 200)).save(tmp_path / "masks/0.png.png")
    run("batch", images, "--colmap-database", "db", "--intrinsics", "camera.yml", "--masks", "masks", cwd=tmp_path)
    tables = contents(tmp_path / "db")
    (camera,) = tables["cameras"]
    assert camera[1] == 4 and camera[5] == 1  # OPENCV, with a known focal length
    assert np.allclose(np.frombuffer(camera[4]), [400, 410, 220, 180, 0.001, 0.002, 0, 0])
    assert [row[4] for row in tables["two_view_geometries"]] == 3 * [2]  # calibrated
    masked, whole = (np.frombuffer(row[3], np.float32)[::6].min() for row in tables["keypoints"][:2])
    assert masked > 200 > whole


@pytest.mark.integration
@pytest.mark.parametrize("kind", ["matches", "features"])
def test_what_colmap_has_cleaned_away_is_restored(tmp_path, kind):
    images, database = make_collection(tmp_path / "images", 3), tmp_path / "db"
    run("batch", images, "--colmap-database", database)
    before = [row[1] for row in contents(database)["two_view_geometries"]]
    colmap("database_cleaner", "--database_path", database, "--type", kind)
    assert not pairs_in(database)
    run("batch", images, "--colmap-database", database)
    assert [row[1] for row in contents(database)["two_view_geometries"]] == pytest.approx(before, rel=0.1)


def test_changed_images_are_reported_and_followed_only_on_request(tmp_path):
    folder, database = make_collection(tmp_path / "photos", 5), tmp_path / "photos.db"
    words = ["batch", folder, "--colmap-database", database, "--preset", "fast", "-q"]
    run(*words)
    before = contents(database)
    os.utime(folder / "0.png", (1, 1))
    (folder / "1.png").rename(folder / "one.png")
    Image.open(A).crop((60, 90, 320, 290)).save(folder / "2.png")
    (folder / "3.png").unlink()
    assert re.findall(r"(\w+).png has been (\w+)", run(*words).stderr) == [
        ("1", "renamed"), ("2", "replaced"), ("3", "removed")]
    assert contents(database) == before

    assert not run(*words, "--update").stderr and not run(*words).stderr
    assert query(database, "SELECT image_id, name FROM images ORDER BY 1") == [
        (1, "0.png"), (2, "one.png"), (5, "4.png"), (6, "2.png")]
    pairs = {divmod(pair, MAX_IMAGE_ID) for pair, in query(database, "SELECT pair_id FROM matches WHERE rows > 0")}
    assert {image for pair in pairs for image in pair} == {1, 2, 5, 6}

    query(database, "DROP TABLE affmatch_files")  # as release 0.3 left it
    Image.open(B).save(folder / "4.png")
    assert "4.png has been replaced" in run(*words).stderr


def test_a_second_run_on_one_database_is_refused(tmp_path):
    words = ["batch", make_collection(tmp_path / "photos", 3), "--colmap-database", tmp_path / "photos.db"]
    with subprocess.Popen([PROGRAM, *words], stdout=subprocess.DEVNULL) as first:
        while not (tmp_path / "photos.db").exists():
            time.sleep(0.001)
        first.send_signal(signal.SIGSTOP)
        try:
            assert "another run is working on it" in refusal(*words)
        finally:
            first.send_signal(signal.SIGCONT)
    assert first.returncode == 0 and sorted(os.listdir(tmp_path)) == ["photos", "photos.db"]


def test_four_coefficients_in_an_ost_file_are_a_fisheyes(tmp_path):
    (tmp_path / "ost.txt").write_text("[image]\n\nwidth\n260\n\nheight\n200\n\n[narrow_stereo]\n\ncamera matrix\n"
                                      "300 0 130\n0 300 100\n0 0 1\n\ndistortion\n0.01 0 0 0\n")
    run("batch", make_collection(tmp_path / "photos", 2), "--colmap-database", tmp_path / "p.db",
        "--intrinsics", tmp_path / "ost.txt")
    assert query(tmp_path / "p.db", "SELECT model FROM cameras") == [(5,)]  # COLMAP's OPENCV_FISHEYE


def test_an_update_from_the_wrong_folder_changes_nothing_until_it_is_confirmed(tmp_path):
    database = ["--colmap-database", tmp_path / "db"]
    printed = run("batch", make_collection(tmp_path / "photos", 3), *database).stdout
    assert "camera of 3 images is assumed" in printed and "1.2 times the longer side (312 pixels" in printed
    before = contents(tmp_path / "db")
    (tmp_path / "other").mkdir()
    Image.open(B).save(tmp_path / "other/b.png")
    words = ["batch", tmp_path / "other", *database, "--update"]
    assert re.search("3 of its 3 images .* --confirm-removal", refusal(*words)) and contents(tmp_path / "db") == before
    run(*words, "--confirm-removal")
    assert query(tmp_path / "db", "SELECT name FROM images") == [("b.png",)]
