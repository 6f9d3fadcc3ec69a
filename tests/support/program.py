"""Runs the built program as a user would."""
import json
import os
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import numpy as np
from PIL import Image

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("AFFMATCH_PROGRAM", str(ROOT / "build/bin/affmatch"))
SAMPLE = ROOT / "datasets/sample"
A, B, H = SAMPLE / "img1.jpg", SAMPLE / "img2.jpg", SAMPLE / "H1to2p"


def run(*words, status=0, **options):
    done = subprocess.run([PROGRAM, *map(str, words)], capture_output=True, text=True, errors="replace", timeout=300,
                          **options)
    assert done.returncode == status, done.stderr
    return done


def call(*words, **options):
    """The output of any other command, which must succeed."""
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def result_of(folder, *words):
    run(*words, "--output", folder / "result.json")
    return json.loads((folder / "result.json").read_text())


def refusal(*words, status=1, **options):
    """The one line with which the program refuses."""
    lines = run(*words, status=status, **options).stderr.splitlines()
    assert len(lines) == 1, lines
    return lines[0]


def points(result, side):
    return np.array([match[side] for match in result["matches"]]).reshape(-1, 2)


def project(homography, positions):
    mapped = np.c_[positions, np.ones(len(positions))] @ np.transpose(homography)
    return mapped[:, :2] / mapped[:, 2:]


def sample_errors(in_a, in_b):
    return np.linalg.norm(project(np.loadtxt(H), in_a) - in_b, axis=1)


def make_collection(folder, count):
    """Overlapping crops of the sample: image i starts 40 i pixels to the right."""
    folder.mkdir()
    for i in range(count):
        Image.open(A).crop((40 * i, 100, 40 * i + 260, 300)).save(folder / f"{i}.png")
    return folder


def make_scene(folder, count):
    """A camera that slides past a wall and a nearer poster."""
    folder.mkdir(exist_ok=True)
    for i in range(count):
        view = Image.open(A).crop((30 * i, 40, 30 * i + 440, 400))
        view.paste(Image.open(A).transpose(Image.FLIP_LEFT_RIGHT).crop((200, 0, 380, 200)), (250 - 55 * i, 90))
        view.save(folder / f"{i}.png")
    return folder


def query(database, sql):
    with closing(sqlite3.connect(database)) as connection, connection:
        return connection.execute(sql).fetchall()


def contents(database):
    tables = ("cameras", "images", "keypoints", "descriptors", "matches", "two_view_geometries")
    return {table: query(database, f"SELECT * FROM {table} ORDER BY 1") for table in tables}
