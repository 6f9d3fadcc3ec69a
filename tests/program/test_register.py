import json
import subprocess

import numpy as np
import pytest
from PIL import Image

from program import A, B, H, project, refusal, run


def test_the_field_is_written_as_flo(tmp_path):
    run("register", A, B, "--field", tmp_path / "field.flo", "--output", tmp_path / "laid.png", "--output-mask",
        tmp_path / "mask.png")
    content = (tmp_path / "field.flo").read_bytes()
    assert content[:4] == b"PIEH" and np.frombuffer(content[4:12], "<i4").tolist() == [640, 480]
    field = np.frombuffer(content[12:], "<f4").reshape(480, 640, 2)
    known = field[..., 0] < 1e9
    pixels = np.argwhere(known)[:, ::-1]
    errors = np.linalg.norm(pixels + field[known] - project(np.loadtxt(H), pixels), axis=1)
    assert known.mean() > 0.8 and np.median(errors) < 0.15
    assert np.corrcoef(*(np.asarray(Image.open(i).convert("L"))[known] for i in (A, tmp_path / "laid.png")))[0, 1] > 0.9
    assert np.mean((np.asarray(Image.open(tmp_path / "mask.png")) == 255) == known) > 0.99
    alpha = np.asarray(Image.open(tmp_path / "laid.png"))[..., 3]
    assert np.array_equal(alpha == 0, np.asarray(Image.open(tmp_path / "mask.png")) == 0)


def test_without_an_answer_nothing_is_written(tmp_path):
    Image.new("L", (99, 99)).save(tmp_path / "blank.png")
    assert "too little texture" in refusal("register", A, tmp_path / "blank.png", "--output", tmp_path / "laid.png")
    assert not (tmp_path / "laid.png").exists()


@pytest.mark.integration
def test_gdal_finds_the_output_in_the_fixed_images_place(tmp_path):
    def gdal(line):
        return subprocess.run(line.split(), cwd=tmp_path, check=True, capture_output=True, text=True).stdout

    Image.open(A).crop((20, 10, 420, 310)).save(tmp_path / "fixed.png")
    values = np.asarray(Image.open(A).convert("L"))[:330, :400].astype(np.int32) * 20 + 1000
    values[100:150, 100:150] = -9999
    Image.fromarray(values).save(tmp_path / "plain.tif")
    gdal("gdal_translate -a_srs EPSG:32633 -a_ullr 500000 4000600 500800 4000000 fixed.png fixed.tif")
    gdal("gdal_translate -ot Int16 -b 1 -b 1 -b 1 -b 1 -b 1 -a_nodata -9999 plain.tif moving.tif")
    run("register", "fixed.tif", "moving.tif", "--model", "affine", "--output", "laid.tif", cwd=tmp_path)

    fixed, laid = (json.loads(gdal(f"gdalinfo -json {name}.tif")) for name in ("fixed", "laid"))
    assert all(laid[key] == fixed[key] for key in ("size", "geoTransform", "coordinateSystem"))
    assert [(band["type"], band["noDataValue"]) for band in laid["bands"]] == 5 * [("Int16", -9999)]
    assert gdal("gdallocationinfo -valonly laid.tif 100 110").split() == 5 * ["-9999"]
    assert abs(int(gdal("gdallocationinfo -valonly -b 5 laid.tif 200 200")) - values[210, 220]) < 30
