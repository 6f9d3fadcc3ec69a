"""Pillow writes the files, so our readers are checked against another implementation."""
import io
import struct
import subprocess
import zlib

import cv2
import numpy as np
import pytest
from PIL import Image

from program import A, refusal, result_of

CLEAN = Image.open(A).convert("L").crop((100, 100, 300, 260))
VALUES = np.asarray(CLEAN)
ORIENTATION_TAG = 0x0112


def encoded(image, form, **options):
    buffer = io.BytesIO()
    (image if isinstance(image, Image.Image) else Image.fromarray(image)).save(buffer, form, **options)
    return buffer.getvalue()


def turned(form, code, **options):
    to_stored = {2: Image.FLIP_LEFT_RIGHT, 3: Image.ROTATE_180, 4: Image.FLIP_TOP_BOTTOM, 5: Image.TRANSPOSE,
                 6: Image.ROTATE_90, 7: Image.TRANSVERSE, 8: Image.ROTATE_270}
    exif = Image.Exif()
    exif[ORIENTATION_TAG] = code
    return encoded(CLEAN.transpose(to_stored[code]), form, exif=exif, **options)


def shuffled_palette():
    order = np.random.default_rng(1).permutation(256).astype(np.uint8)
    image = Image.fromarray(np.argsort(order).astype(np.uint8)[VALUES], "P")
    image.putpalette(np.repeat(order, 3).tolist())
    return image


def tiff(samples, bits=8, bands=1, first=None, **more):
    """A plain TIFF from its strip's bytes, with tags as `_NUMBER=value`; `first` is a thumbnail's strip."""
    def directory(at, strip, tags, last):
        tags = {256: 200, 257: 160, 258: bits, 262: 1, 277: bands, 273: at + 200, 279: len(strip), **tags}
        entries = [struct.pack("<HHII", tag, 4, 1, value) for tag, value in sorted(tags.items()) if value is not None]
        head = struct.pack("<H", len(entries)) + b"".join(entries)
        return (head + struct.pack("<I", 0 if last else at + 200 + len(strip))).ljust(200, b"\0") + strip

    start = b"II*\0\x08\0\0\0" + (directory(8, first, {254: 1, 256: 20, 257: 16}, False) if first else b"")
    return start + directory(len(start), samples, {int(tag[1:]): value for tag, value in more.items()}, True)


def packed(bits):
    return np.packbits(np.unpackbits(VALUES[..., None], axis=2, count=bits).reshape(160, -1), axis=1).tobytes()


def bmp(bits, compression, table, pixels):
    header = struct.pack("<IiiHHIIiiII", 40, 200, 160, 1, bits, compression, len(pixels), 0, 0, 0, 0) + table
    return b"BM" + struct.pack("<III", 14 + len(header) + len(pixels), 0, 14 + len(header)) + header + pixels


def ink():
    return Image.merge("RGBA", [Image.new("L", CLEAN.size)] * 3 + [Image.fromarray(255 - VALUES)])


WIDE = VALUES.astype(np.uint16)
LOSSLESS = {
    "colour.png": lambda: encoded(CLEAN.convert("RGB"), "PNG"),
    "alpha.png": lambda: encoded(CLEAN.convert("RGBA"), "PNG"),
    "grey-alpha.png": lambda: encoded(CLEAN.convert("LA"), "PNG"),
    "palette.png": lambda: encoded(shuffled_palette(), "PNG"),
    "palette.bmp": lambda: encoded(shuffled_palette(), "BMP"),
    "palette.tif": lambda: encoded(shuffled_palette(), "TIFF"),
    "colour.bmp": lambda: encoded(CLEAN.convert("RGB"), "BMP"),
    "colour.ppm": lambda: encoded(CLEAN.convert("RGB"), "PPM"),
    "text.pgm": lambda: f"P2\n# note\n200 160\n255\n{' '.join(map(str, VALUES.flat))}\n".encode(),
    "12-bit.pgm": lambda: b"P5 200 160 4095\n" + (WIDE * 16).astype(">u2").tobytes(),
    "lossless.webp": lambda: encoded(CLEAN, "WEBP", lossless=True),
    "cmyk.tif": lambda: encoded(CLEAN.convert("CMYK"), "TIFF"),
    "packed.tif": lambda: encoded(CLEAN.convert("RGB"), "TIFF", compression="tiff_lzw"),
    "16-bit.png": lambda: encoded(WIDE * 257, "PNG"),
    "12-bit.png": lambda: encoded(WIDE * 16, "PNG"),
    "thermal.tif": lambda: encoded(WIDE + 29000, "TIFF"),
    "32-bit.tif": lambda: encoded(VALUES.astype(np.int32) * 1000 - 7, "TIFF"),
    "float.tif": lambda: encoded(VALUES.astype(np.float32) / 1024, "TIFF"),
    "a png; 画像 'é'.JPG": lambda: encoded(CLEAN, "PNG"),
    "thumbnail-first.tif": lambda: tiff(VALUES.tobytes(), first=bytes(320)),
    "no-photometric.tif": lambda: tiff(VALUES.tobytes(), _262=None),
    "five-bands-low-byte.tif": lambda: tiff(np.repeat(WIDE + 1024, 5).tobytes(), 16, 5),
    **{f"{bits}-packed.tif": lambda bits=bits: tiff(packed(bits), bits) for bits in (10, 12, 14)},
    "rle.bmp": lambda: bmp(8, 1, np.repeat(np.arange(256, dtype=np.uint8), 4).tobytes(),
                           b"".join(b"\0\xc8" + row.tobytes() + b"\0\0" for row in VALUES[::-1]) + b"\0\1"),
    "bit-fields.bmp": lambda: bmp(32, 3, struct.pack("<III", 0xFF000000, 0xFF0000, 0xFF00),
                                  (VALUES[::-1].astype("<u4") * 0x01010100).tobytes()),
    "palette.gif": lambda: encoded(shuffled_palette(), "GIF"),
    "no-trailer.gif": lambda: encoded(shuffled_palette(), "GIF")[:-1],
    "wavelets.jp2": lambda: encoded(CLEAN.convert("RGB"), "JPEG2000"),
    "ink.png": lambda: encoded(ink(), "PNG"),
    "turned.tif": lambda: turned("TIFF", 6),
    "turned.webp": lambda: turned("WEBP", 8, lossless=True),
    **{f"turned-{code}.png": lambda code=code: turned("PNG", code) for code in range(2, 9)},
}
LOSSY = {
    "progressive.jpg": lambda: encoded(CLEAN.convert("RGB"), "JPEG", progressive=True, quality=98),
    "no-end.jpg": lambda: encoded(CLEAN, "JPEG", quality=98)[:-2],
    "cmyk.jpg": lambda: encoded(CLEAN.convert("CMYK"), "JPEG", quality=98),
    "phone.jpg": lambda: turned("JPEG", 6, quality=98),
    "lossy.webp": lambda: encoded(CLEAN, "WEBP", quality=98),
    "dim.png": lambda: encoded(VALUES // 8, "PNG"),
    "holes.tif": lambda: encoded(np.where(np.random.default_rng(1).random(VALUES.shape) < 0.002, np.nan, VALUES)
                                 .astype(np.float32), "TIFF"),
}


def features_of(folder, name, content):
    (folder / name).write_bytes(content)
    found = result_of(folder, "detect", folder / name, "--max-regions", 100)["features"]
    return (np.array([feature["frame"] for feature in found])[:, :, 2],
            np.array([feature["descriptor"] for feature in found]))


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    return features_of(tmp_path_factory.mktemp("clean"), "clean.png", encoded(CLEAN, "PNG"))


@pytest.mark.parametrize("name", [*LOSSLESS, *LOSSY])
def test_every_form_gives_the_clean_result(tmp_path, expected, name):
    centres, descriptors = features_of(tmp_path, name, (LOSSLESS | LOSSY)[name]())
    shift, change, share = (0.01, 10, 0.99) if name in LOSSLESS else (0.5, 80, 0.85)
    same = ((np.linalg.norm(centres[:, None] - expected[0], axis=2) < shift)
            & (np.linalg.norm(descriptors[:, None] - expected[1], axis=2) < change))
    assert same.any(axis=0).mean() >= share


@pytest.mark.integration
@pytest.mark.parametrize("name, flags", [("phone.heic", []), ("web.avif", ["--avif"]), ("deep.HIF", ["-b", "10"])])
def test_heic_and_avif_are_read(tmp_path, name, flags):
    cv2.imwrite(str(tmp_path / "clean.png"), np.dstack(3 * [WIDE * 257 if "10" in flags else VALUES]))
    subprocess.run(["heif-enc", *flags, "-q", "90", "-o", name, "clean.png"], cwd=tmp_path, check=True,
                   capture_output=True)
    result = result_of(tmp_path, "match", tmp_path / "clean.png", tmp_path / name, "--model", "affine")
    assert np.allclose(result["model"]["matrix"], np.eye(3), atol=0.05) and len(result["matches"]) > 1000


def huge_png():
    png = bytearray(encoded(CLEAN, "PNG"))
    png[16:24] = struct.pack(">II", 20000, 15001)
    png[29:33] = struct.pack(">I", zlib.crc32(png[12:29]))
    return png


def huge_jpeg():
    jpeg = bytearray(encoded(CLEAN, "JPEG"))
    at = jpeg.index(b"\xff\xc0") + 5
    jpeg[at:at + 4] = struct.pack(">HH", 20000, 20000)
    return jpeg


def half(form, **options):
    content = encoded(CLEAN, form, **options)
    return content[:len(content) // 2]


@pytest.mark.parametrize("content, cause", [
    (b"", "empty"), (b"Plain text", "not an image"), (huge_png(), "over the limit of 300"), (huge_jpeg(), "too large"),
    (b"P5 99999 99999 255\n", "too large"), (b"P5 0 0 255\n", "no pixels"), (half("JPEG", progressive=True), "cut off"),
    (half("JPEG") + b"\xff\xd9", "cut off"),
    *((half(form), "cut off") for form in ("PNG", "JPEG", "TIFF", "WEBP", "BMP", "PPM", "GIF", "JPEG2000"))],
    ids=lambda value: value[:12])
def test_a_bad_file_is_refused_in_one_line(tmp_path, content, cause):
    (tmp_path / "bad\nname.png").write_bytes(content)
    line = refusal("match", A, tmp_path / "bad\nname.png")
    assert "bad?name.png: " in line and cause in line


def test_missing_files_and_folders_are_named(tmp_path):
    assert "nothing.png: cannot read: No such file" in refusal("detect", tmp_path / "nothing.png")
    assert "Is a directory" in refusal("detect", tmp_path)


def test_the_flag_moves_the_limit(tmp_path):
    (tmp_path / "huge.pgm").write_bytes(b"P5 20000 20000 255\n")
    assert "cut off" in refusal("detect", tmp_path / "huge.pgm", "--max-megapixels", 500)
    assert "too large" in refusal("detect", A, "--max-megapixels", 0.1)
