"""The examples, as they are built and as the manual shows them."""
import os
import re
import sys

import pytest
from PIL import Image

from program import ROOT, call, make_collection, make_scene

pytestmark = pytest.mark.integration


def test_the_examples_run(tmp_path):
    images = sorted(make_collection(tmp_path / "images", 3).iterdir())
    assert len(re.findall(r"\d{3,} matches", call(ROOT / "build/bin/example_one_to_many", *images))) == 2
    Image.open(images[1]).convert("L").save(images[1])
    call(ROOT / "build/bin/example_panorama", tmp_path / "panorama.png", *images)
    assert Image.open(tmp_path / "panorama.png").width > 300
    views = sorted(make_scene(tmp_path / "scene", 2).iterdir())
    assert "baseline" in call(ROOT / "build/bin/example_pose", *views, tmp_path / "cloud.ply", "400,400,219.5,179.5")
    assert re.search(r"element vertex \d{4,}", (tmp_path / "cloud.ply").read_text())
    Image.new("L", (260, 200)).save(tmp_path / "dark.png")
    for example in ([ROOT / "build/bin/example_follow"], [sys.executable, ROOT / "apps/examples/follow.py"]):
        lines = call(*example, images[0], images[1], tmp_path / "dark.png", images[2],
                     env=os.environ | {"PYTHONPATH": str(ROOT / "build/python")}).splitlines()
        assert [line.split()[-1] for line in lines] == ["found", "lost", "found"]


def test_the_docs_show_each_example_as_it_is_or_link_to_it():
    manual = (ROOT / "docs/library.md").read_text() + (ROOT / "docs/python.md").read_text()
    for example in (ROOT / "apps/examples").glob("*.[cp][py]*"):
        assert example.read_text() in manual or f"(../apps/examples/{example.name})" in manual, example.name
