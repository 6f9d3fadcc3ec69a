"""GDAL writes the rasters, and reads what `register` makes of them."""
import re

import numpy as np
import pytest
from PIL import Image

from program import A, result_of, run

gdal = pytest.importorskip("osgeo.gdal")
gdal.UseExceptions()
pytestmark = pytest.mark.integration

SCENE = np.asarray(Image.open(A).convert("L"))
FIXED, MOVING = SCENE[110:310, 120:380], SCENE[100:320, 100:400]
IN_MOVING = np.s_[..., 10:210, 20:280]
PLACE = (500000, 2, 0, 4000000, 0, -2)


def write(path, bands, kind=gdal.GDT_Byte, options=(), place=None):
    bands = bands.reshape(-1, *bands.shape[-2:])
    raster = gdal.GetDriverByName("GTiff").Create(str(path), *bands.shape[:0:-1], len(bands), kind, list(options))
    for i, band in enumerate(bands):
        raster.GetRasterBand(i + 1).WriteArray(band)
    if place:
        raster.SetGeoTransform(place)
        raster.SetProjection("EPSG:32633")
    return raster


def register(folder, *words, fixed="fixed.tif"):
    if not (folder / fixed).exists():
        write(folder / fixed, FIXED)
    done = run("register", fixed, "moving.tif", "--model", "translation", "-o", "laid.tif", *words, cwd=folder)
    assert not done.stderr
    return gdal.Open(str(folder / "laid.tif")), done.stdout


@pytest.mark.parametrize("kind, options, values", [
    (gdal.GDT_UInt16, ["NBITS=12"], MOVING * 16.0), (gdal.GDT_UInt32, ["NBITS=24"], MOVING * 60000.0),
    (gdal.GDT_Int64, [], MOVING * 1e12 - 5), (gdal.GDT_CFloat32, [], MOVING * (3 + 4j)),
    (gdal.GDT_Byte, ["PHOTOMETRIC=MINISWHITE"], 255 - MOVING),
    (gdal.GDT_UInt16, ["PHOTOMETRIC=CMYK"], np.array([0, 0, 0, 257.0])[:, None, None] * (255 - MOVING)),
    (gdal.GDT_Byte, ["ALPHA=YES"], np.stack([MOVING, np.full_like(MOVING, 200)]))], ids=lambda value: str(value)[:24])
def test_values_and_their_meaning_are_kept(tmp_path, kind, options, values):
    write(tmp_path / "moving.tif", values, kind, options)
    laid, moving = register(tmp_path, "--nearest")[0], gdal.Open(str(tmp_path / "moving.tif"))
    assert np.array_equal(laid.ReadAsArray(), moving.ReadAsArray()[IN_MOVING])

    def meaning(raster):
        last = raster.GetRasterBand(raster.RasterCount)
        return (last.DataType, last.GetColorInterpretation(), last.GetMetadataItem("NBITS", "IMAGE_STRUCTURE"),
                raster.GetMetadataItem("MINISWHITE", "IMAGE_STRUCTURE"))

    assert meaning(laid) == meaning(moving)


@pytest.mark.parametrize("kind", [gdal.GDT_Byte, gdal.GDT_UInt16])
def test_a_palette_stays_one_with_its_scale(tmp_path, kind):
    order = np.random.default_rng(1).permutation(256)
    raster, palette = write(tmp_path / "moving.tif", np.argsort(order)[MOVING], kind), gdal.ColorTable()
    for label, grey in enumerate(order.tolist()):
        palette.SetColorEntry(label, (grey, grey, grey, 255))
    band = raster.GetRasterBand(1)
    band.SetColorTable(palette), band.SetScale(0.5), band.SetOffset(-3)
    del band, raster
    laid = register(tmp_path)[0]
    band = laid.GetRasterBand(1)
    assert np.array_equal(order[band.ReadAsArray()], FIXED) and (band.GetScale(), band.GetOffset()) == (0.5, -3)
    assert band.GetColorTable().GetColorEntry(7)[0] == order[7]


def test_no_data_in_one_band_is_never_blended_and_a_dead_band_does_no_harm(tmp_path):
    bands = np.stack([MOVING, MOVING, np.full(MOVING.shape, np.nan)]).astype(np.float32)
    bands[1, 50:90, 60:100] = -9999
    raster = write(tmp_path / "moving.tif", bands, gdal.GDT_Float32)
    raster.GetRasterBand(1).SetNoDataValue(-9999)
    del raster
    write(tmp_path / "fixed.tif", np.asarray(Image.fromarray(FIXED).rotate(0, Image.BICUBIC, translate=(0.5, 0.5))))
    laid = register(tmp_path)[0].ReadAsArray()
    assert np.all((laid[1] == -9999) | (laid[1] > -50)) and laid[1, 60, 60] == -9999
    assert abs(laid[0, 60, 60] - FIXED[59:61, 59:61].mean()) < 10


def test_a_sparse_files_missing_tiles_are_no_data(tmp_path):
    options = ["SPARSE_OK=YES", "TILED=YES", "BLOCKXSIZE=64", "BLOCKYSIZE=64"]
    raster = gdal.GetDriverByName("GTiff").Create(str(tmp_path / "moving.tif"), 300, 220, 1, gdal.GDT_Int16, options)
    raster.GetRasterBand(1).SetNoDataValue(-7)
    raster.GetRasterBand(1).WriteArray(MOVING[:, :192])
    del raster
    laid = register(tmp_path, "--nearest")[0].ReadAsArray()
    assert np.array_equal(laid[:, :172], FIXED[:, :172]) and np.all(laid[:, 173:] == -7)


@pytest.mark.parametrize("name, options", [("fixed.png", ["WORLDFILE=YES"]), ("fixed.jp2", ["QUALITY=100"])])
def test_the_place_on_the_ground_is_kept_and_the_shift_is_in_metres(tmp_path, name, options):
    gdal.Translate(str(tmp_path / name), write(tmp_path / "source.tif", FIXED, place=PLACE), creationOptions=options)
    write(tmp_path / "moving.tif", MOVING, place=(500000 - 40 - 6, 2, 0, 4000000 + 20 + 4, 0, -2))
    laid, summary = register(tmp_path, fixed=name)
    assert laid.GetGeoTransform() == PLACE
    east, south = re.search(r"shifted ([\d.]+) m east and ([\d.]+) m south", summary).groups()
    assert (float(east), float(south)) == pytest.approx((6, 4), abs=0.1)


def test_the_place_follows_tiffs_orientation(tmp_path):
    tags = {274: 3, 33550: (2.0, 2.0, 0.0), 33922: (0.0, 0.0, 0.0, 500000.0, 4000000.0, 0.0)}
    Image.fromarray(FIXED[::-1, ::-1]).save(tmp_path / "fixed.tif", tiffinfo=tags)
    write(tmp_path / "moving.tif", MOVING)
    laid = register(tmp_path, "--nearest")[0]
    assert np.array_equal(laid.ReadAsArray(), FIXED) and laid.GetGeoTransform() == (500520, -2, 0, 3999600, 0, 2)


def test_an_rpc_model_is_kept(tmp_path):
    names = [f"{name}_{part}" for name in ("LINE", "SAMP", "LAT", "LONG", "HEIGHT") for part in ("OFF", "SCALE")]
    terms = {f"{name}_{part}_COEFF": "1" + 19 * " 0" for name in ("LINE", "SAMP") for part in ("NUM", "DEN")}
    write(tmp_path / "fixed.tif", FIXED).SetMetadata(dict.fromkeys(names, "7") | terms, "RPC")
    write(tmp_path / "moving.tif", MOVING)
    assert register(tmp_path)[0].GetMetadataItem("LAT_OFF", "RPC") == "7"


def test_a_band_of_nan_leaves_the_others_to_match(tmp_path):
    write(tmp_path / "nan.tif", np.stack([MOVING, np.full(MOVING.shape, np.nan)]), gdal.GDT_Float32)
    assert len(result_of(tmp_path, "match", A, tmp_path / "nan.tif")["matches"]) > 500


def test_a_stack_of_rasters_keeps_scales_labels_and_a_world_files_georeferencing(tmp_path):
    Image.fromarray(FIXED).save(tmp_path / "fixed.png")
    (tmp_path / "fixed.pgw").write_text("2\n0\n0\n-2\n500001\n3999999\n")
    palette = gdal.ColorTable()
    palette.CreateColorRamp(0, (0, 0, 90), 255, (255, 255, 0))
    for i in (1, 2):
        raster = write(tmp_path / f"{i}.tif", MOVING // 16 * 16)
        raster.GetRasterBand(1).SetScale(0.5 * i), raster.GetRasterBand(1).SetOffset(-i)
        raster.GetRasterBand(1).SetColorTable(palette)
        del raster
    done = run("register", "fixed.png", "1.tif", "2.tif", "--model", "rigid", "-o", "out.tif", "-q", cwd=tmp_path)
    assert not done.stderr
    for i in (1, 2):
        page = gdal.Open(f"GTIFF_DIR:{i}:{tmp_path}/out.tif")
        band = page.GetRasterBand(1)
        assert (band.GetScale(), band.GetOffset(), page.GetGeoTransform()) == (0.5 * i, -i, PLACE)
        assert band.GetColorTable().GetColorEntry(0)[:3] == (0, 0, 90)
        assert np.array_equal(band.ReadAsArray(), FIXED // 16 * 16)


def test_holes_and_an_internal_mask_become_the_outputs_mask(tmp_path):
    write(tmp_path / "fixed.tif", FIXED, place=PLACE)
    raster = write(tmp_path / "moving.tif", np.stack(3 * [MOVING[:, :250]]), options=["PHOTOMETRIC=RGB"])
    gdal.SetConfigOption("GDAL_TIFF_INTERNAL_MASK", "YES")
    raster.CreateMaskBand(gdal.GMF_PER_DATASET)
    valid = np.full((220, 250), 255, np.uint8)
    valid[60:120, 70:130] = 0
    raster.GetRasterBand(1).GetMaskBand().WriteArray(valid)
    del raster
    output = register(tmp_path)[0]
    mask = output.GetRasterBand(1).GetMaskBand().ReadAsArray()
    assert output.RasterCount == 3 and not mask[:, 232:].any() and not mask[52:108, 52:108].any()
    assert mask[120:, :225].all()


def test_a_shift_in_web_mercator_is_measured_on_the_ground(tmp_path):
    for name, bands, x, y in (("fixed", FIXED, 0, 8399738), ("moving", MOVING, 80, 8399758)):  # 60 degrees north
        write(tmp_path / f"{name}.tif", bands, place=(x, 2, 0, y, 0, -2)).SetProjection("EPSG:3857")
    assert float(re.search(r"shifted (\S+) m west", register(tmp_path)[1])[1]) == pytest.approx(60, abs=0.3)
