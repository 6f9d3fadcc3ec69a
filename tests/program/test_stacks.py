"""tifffile writes the stacks, and reads what `register` makes of them."""
import csv
import os
import resource
import signal
import subprocess
import sys
import time

import cv2
import numpy as np
import pytest
from PIL import Image

from program import A, PROGRAM, refusal, run

tifffile = pytest.importorskip("tifffile")
pytestmark = pytest.mark.integration

SCENE = np.asarray(Image.open(A)).astype(np.float32) * 200


def drifting(count):
    """Time points x 2 channels, and where each lies in the scene."""
    drift = np.cumsum(np.random.default_rng(1).normal(0.2, 0.7, (count, 2)), axis=0)
    drift -= drift[0]
    pages = [cv2.warpAffine(SCENE, np.c_[np.eye(2), shift + 60], (256, 224),
                            flags=cv2.INTER_LANCZOS4 | cv2.WARP_INVERSE_MAP) for shift in drift]
    return np.clip(pages, 0, 65535).astype(np.uint16).transpose(0, 3, 1, 2)[:, :2], drift


def motions_in(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def peak_memory(*words):
    """Through a small process, since a child's count starts from its parent's."""
    script = ("import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
              "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)")
    return int(subprocess.check_output([sys.executable, "-c", script, PROGRAM, *map(str, words), "--quiet"]))


@pytest.mark.parametrize("form", ["imagej", "ome"])
def test_a_drifting_stack_is_aligned_and_keeps_its_axes(tmp_path, form):
    stack, drift = drifting(12)
    stack[5] = 300
    tifffile.imwrite(tmp_path / "stack.tif", stack, metadata={"axes": "TCYX"}, **{form: True})
    done = run("register", "stack.tif", "stack.tif", "--model", "translation", "-o", "laid.tif", "--motions", "m.csv",
               cwd=tmp_path)
    assert "page 10 is left empty" in done.stderr
    assert "22 registered to the fixed image, 2 left empty" in done.stdout
    with tifffile.TiffFile(tmp_path / "laid.tif") as file:
        laid = file.asarray()
        assert file.series[0].axes == "TCYX" and laid.shape == stack.shape and laid.dtype == np.uint16
    assert not laid[5].any() and np.median(abs(laid[11] - 1.0 * stack[0])[:, 20:-20, 20:-20]) < 200
    for page, row in enumerate(motions_in(tmp_path / "m.csv")):
        assert page // 2 == 5 or np.hypot(*(np.float64([row["m13"], row["m23"]]) + drift[page // 2])) < 0.1


def test_memory_does_not_grow_with_the_pages(tmp_path):
    peaks = []
    for count in (10, 100):
        tifffile.imwrite(tmp_path / "stack.tif", drifting(count)[0], imagej=True, metadata={"axes": "TCYX"})
        peaks.append(peak_memory("register", tmp_path / "stack.tif", tmp_path / "stack.tif", "--model", "translation",
                                 "-o", tmp_path / "laid.tif", "--threads", 1))
    assert 1024 * (peaks[1] - peaks[0]) < os.path.getsize(tmp_path / "stack.tif") / 4


def test_several_files_become_one_stack_and_a_bad_one_loses_nothing(tmp_path):
    for i, page in enumerate(drifting(3)[0][:, 0]):
        Image.fromarray(page).save(tmp_path / f"{i}.png")
    words = ["register", "--model", "rigid", "-o", "laid.tif", "0.png", "1.png", "2.png"]
    run(*words, cwd=tmp_path)
    assert "3.png: there is no such file" in refusal(*words, "3.png", cwd=tmp_path)
    assert tifffile.imread(tmp_path / "laid.tif").shape == (2, 224, 256)
    assert "must end in .tif" in refusal("register", "-o", "laid.png", *words[5:], cwd=tmp_path)


def registered(folder, array, fixed="stack.tif", **how):
    tifffile.imwrite(folder / "stack.tif", array, **how)
    done = run("register", fixed, "stack.tif", "--model", "translation", "--preset", "realtime", "--nearest",
               "-o", "out.tif", "-q", cwd=folder)
    assert not done.stderr
    return tifffile.TiffFile(folder / "out.tif")


def shifted(axes, dtype):
    """Time point t lies 3 t pixels to the right. Slices and channels show other parts of the scene."""
    sides = [{"T": 2, "Z": 2, "C": 2, "S": 3}[axis] for axis in axes if axis not in "YX"]
    order = [axis for axis in axes if axis not in "YX"]
    array = np.empty((*sides, 120, 150), dtype)
    for index in np.ndindex(*sides):
        at = dict(zip(order, index))
        x, y = 100 + 3 * at.get("T", 0), 60 + 130 * at.get("Z", 0) + 9 * at.get("C", 0)
        array[index] = SCENE[y:y + 120, x:x + 150, at.get("S", 1)] / 400
    return array.transpose([(order + ["Y", "X"]).index(axis) for axis in axes])


LUT = np.tile(np.arange(256, dtype=np.uint16)[::-1] * 257, (3, 1))
FORMATS = [("YX", "minisblack"), ("YX", "miniswhite"), ("YX", "palette"), ("YXS", "rgb"), ("SYX", "rgb"),
           ("YXS", "minisblack"), ("SYX", "minisblack")]
LAYOUTS = [("", "shaped"), ("T", "shaped"), ("TZ", "shaped"), ("ZTC", "shaped"), ("TZC", "ome"), ("CTZ", "ome")]
TYPES = ["u1", ">u2", "i2", "f4", "u4", "i1", "f8"]


@pytest.mark.parametrize("page", range(len(FORMATS)))
@pytest.mark.parametrize("layout", range(len(LAYOUTS)))
def test_only_the_positions_of_pixels_change(tmp_path, layout, page):
    (outer, form), (inner, photometric) = LAYOUTS[layout], FORMATS[page]
    dtype = np.dtype("u1" if photometric == "palette" else TYPES[(layout + page) % len(TYPES)])
    axes, array = outer + inner, shifted(outer + inner, dtype)
    how = {"colormap": LUT} if photometric == "palette" else {}
    how |= {"planarconfig": "separate" if inner[0] == "S" else "contig"} if "S" in inner else {}
    with registered(tmp_path, array, photometric=photometric, metadata={"axes": axes}, ome=form == "ome", **how) as out:
        with tifffile.TiffFile(tmp_path / "stack.tif") as source:
            for name in ("photometric", "planarconfig", "colormap", "dtype", "extrasamples"):
                assert np.array_equal(getattr(out.pages[0], name), getattr(source.pages[0], name)), name
        assert out.series[0].axes == axes
        first = np.take(array, [0], axes.index("T")) if "T" in axes else array
        assert not np.take(out.asarray() != first, range(3, 150), axes.index("X")).any()


@pytest.mark.parametrize("axes, order", [("TZCYX", "<"), ("TCYX", ">"), ("YX", "<")])
def test_imagej_keeps_its_display_and_gets_the_fixed_pixel_size(tmp_path, axes, order):
    array = shifted(axes, "u2")
    tifffile.imwrite(tmp_path / "fixed.tif", array, imagej=True, resolution=(0.001, 0.001),
                     metadata={"axes": axes, "unit": "nm"})
    display = {"Info": "gain 3", "Labels": ["dapi"], "LUTs": [(LUT >> 8).astype("u1")] * 2}
    with registered(tmp_path, array, "fixed.tif", imagej=True, resolution=(2, 2), byteorder=order,
                    metadata={"axes": axes, "unit": "um", "spacing": 4} | display) as out:
        found = out.imagej_metadata
        assert (found["Info"], found["unit"], found["spacing"]) == ("gain 3", "um", 4) and "dapi" in found["Labels"]
        assert np.array_equal(found["LUTs"], display["LUTs"])
        assert np.divide(*out.pages[0].tags["XResolution"].value) == pytest.approx(1)


def test_ome_metadata_refer_to_the_output_and_its_pixel_size(tmp_path):
    array = shifted("TYX", "u2")
    tifffile.imwrite(tmp_path / "fixed.tif", array[0], ome=True, metadata={"PhysicalSizeX": 1, "PhysicalSizeY": 2})
    xml = tifffile.OmeXml()
    xml.addimage("u2", array.shape, (2, 1, 1, 120, 150, 1), axes="TYX", PhysicalSizeX=0.5, PhysicalSizeY=0.5)
    text = xml.tostring().replace('PlaneCount="2"/>', 'PlaneCount="2"><UUID FileName="stack.tif">urn:uuid:1</UUID>'
                                                      "</TiffData>")
    assert "stack.tif" in text
    with registered(tmp_path, array, "fixed.tif", description=text, metadata=None) as out:
        assert "stack.tif" not in out.ome_metadata and 'PhysicalSizeY="2"' in out.ome_metadata
        assert np.array_equal(out.asarray()[1, :, 3:], array[0, :, 3:])


def has_content(file):
    try:
        return file.stat().st_size > 0
    except FileNotFoundError:  # the trial of whether the folder can be written
        return False


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_leaves_no_unfinished_file(tmp_path, number):
    tifffile.imwrite(tmp_path / "stack.tif", drifting(40)[0][:, 0])
    process = subprocess.Popen([PROGRAM, "register", "stack.tif", "stack.tif", "-o", "out.tif"], cwd=tmp_path,
                               preexec_fn=lambda: signal.signal(number, signal.SIG_DFL))
    while process.poll() is None and not any(map(has_content, tmp_path.glob(".*.part"))):
        time.sleep(0.01)
    process.send_signal(number)
    assert process.wait() == -number and os.listdir(tmp_path) == ["stack.tif"]


def test_a_failed_write_names_its_cause_and_tables_are_utf8(tmp_path):
    name = os.fsdecode(b"caf\xe9.tif")
    tifffile.imwrite(tmp_path / name, drifting(2)[0][:, 0])
    words = ["register", name, name, "--model", "translation", "-o", "out.tif", "--motions", "m.csv", "-q"]
    assert "out.tif: cannot write: File too large" in refusal(
        *words, cwd=tmp_path, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9999, 9999)))
    run(*words, cwd=tmp_path)
    assert "caf\ufffd.tif" in (tmp_path / "m.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize("how", [{}, {"imagej": True}, {"byteorder": ">", "rowsperstrip": 7}])
def test_a_stack_with_one_directory_is_read_whole(tmp_path, how):
    array = shifted("TCYX", "u2")
    with registered(tmp_path, array, truncate=True, metadata={"axes": "TCYX"}, **how) as out:
        assert len(tifffile.TiffFile(tmp_path / "stack.tif").pages) == 1 and len(out.pages) == 4
        assert np.array_equal(out.asarray()[..., 3:], array[[0, 0], ..., 3:])
    os.truncate(tmp_path / "stack.tif", array.nbytes // 2)
    assert "states 4 planes" in refusal("register", "stack.tif", "stack.tif", "-o", "cut.tif", cwd=tmp_path)


@pytest.mark.parametrize("kind, cause", [
    ("volume", "volumetric"), ("pyramid", "pyramid"), ("pyramid of one", "pyramid"), ("series", "each series"),
    ("ome series", "2 series"), ("smaller series", "second series"), ("smaller series of one", "second series")])
def test_what_the_output_would_lose_is_refused_by_name(tmp_path, kind, cause):
    array = shifted("TYX", "u1")[0 if kind.endswith("one") else slice(None)]
    with tifffile.TiffWriter(tmp_path / "stack.tif", ome=kind.startswith("ome")) as file:
        how = {"volume": {"volumetric": True, "tile": (16, 16)}, "pyramid": {"subifds": 1}}.get(kind.split()[0], {})
        file.write(array, photometric="minisblack", **how)
        if kind != "volume":
            second = array[..., ::2, ::2] if kind.startswith(("pyramid", "smaller")) else array
            file.write(second, photometric="minisblack", subfiletype=int(kind.startswith("pyramid")))
    words = ["register", "stack.tif", "stack.tif", "--model", "translation", "-o", "out.tif"]
    assert cause in refusal(*words, cwd=tmp_path) and not (tmp_path / "out.tif").exists()
    if kind.startswith(("pyramid", "smaller")):
        assert f"does not keep its {cause}" in run(*words, "--despite-warnings", cwd=tmp_path).stderr


def test_pages_that_were_written_one_at_a_time_are_one_stack(tmp_path):
    for page in shifted("TYX", "u1"):
        tifffile.imwrite(tmp_path / "stack.tif", page, append=True)
    run("register", "stack.tif", "stack.tif", "--model", "translation", "-o", "out.tif", cwd=tmp_path)
    assert tifffile.imread(tmp_path / "out.tif").shape == (2, 120, 150)


def test_ome_maps_pages_to_planes_in_any_order_and_any_spelling(tmp_path):
    array, order = shifted("TCYX", "u2"), [(1, 0), (0, 1), (0, 0), (1, 1)]
    mapping = "".join(f"<o:TiffData FirstC='{c}' IFD='{i}'\n FirstT='{t}'/>" for i, (t, c) in enumerate(order))
    text = ("<?xml version='1.0'?><!-- SizeT=\"9\" --><o:OME xmlns:o='urn:ome'><o:Image ID='Image:0'><o:Pixels "
            "DimensionOrder = 'XYCZT' Type='uint16' SizeX='150' SizeY='120' SizeZ='1' SizeC='2' SizeT='2'>"
            f"{mapping}</o:Pixels></o:Image></o:OME>")
    pages = np.array([array[place] for place in order])
    with registered(tmp_path, pages, description=text, metadata=None, photometric="minisblack") as out:
        for page, (_, channel) in zip(out.pages, order):
            assert np.array_equal(page.asarray()[:, :-3], array[1, channel, :, :-3])
        assert out.pages[0].description.count("TiffData") == 4


def test_an_imagej_stack_without_axes_is_said_to_be_channels(tmp_path):
    tifffile.imwrite(tmp_path / "stack.tif", drifting(5)[0][:, 0], imagej=True)
    done = run("register", "stack.tif", "stack.tif", "--model", "translation", "-o", "out.tif", cwd=tmp_path)
    assert "its 5 pages the channels of one image" in done.stderr


@pytest.mark.parametrize("order", "<>")
def test_a_stack_with_labels_is_one_uncompressed_block_as_imagej_needs(tmp_path, order):
    array = shifted("TCYX", "u2")
    with registered(tmp_path, array, imagej=True, byteorder=order,
                    metadata={"axes": "TCYX", "Labels": list("abcd")}) as out:
        assert out.imagej_metadata["Labels"] == list("abcd") and out.pages[0].compression == 1
        block = np.fromfile(tmp_path / "out.tif", order + "u2", offset=out.pages[0].dataoffsets[0], count=array.size)
        assert np.array_equal(block.reshape(array.shape)[..., 3:], array[[0, 0], ..., 3:])
    with Image.open(tmp_path / "out.tif") as image:  # which follows the directories
        image.seek(3)
        assert np.array_equal(np.asarray(image)[:, 3:], array[0, 1, :, 3:])
