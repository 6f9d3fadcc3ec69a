"""The pages, in headless Chromium. A script added to a copy of the page acts as a user, and reports what it sees."""
import html
import json
import os
import re
import shutil
import subprocess

import pytest

from program import A, B, SAMPLE, make_collection, make_scene, run

pytestmark = pytest.mark.integration

HOSTILE_NAME = "<img src=x onerror=alert(1)><!--&\"'"


def observe(page, script, width=1400):
    probe = f"""<script>window.addEventListener('load', () => {{
        const seen = {{}};
        try {{ {script} }} catch (error) {{ seen.error = String(error); }}
        document.body.textContent = JSON.stringify(seen);
    }});</script>"""
    assert not re.search(r"(src|href)=\"?http", page.read_text())
    page.write_text(page.read_text().replace("</body>", probe + "</body>"))
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
             "--disable-component-update", "--disable-sync", f"--user-data-dir={page.parent / 'profile'}",
             f"--window-size={width},800", "--dump-dom", *(["--no-sandbox"] if os.geteuid() == 0 else [])]
    dom = subprocess.run(["chromium", *flags, page.as_uri()], check=True, capture_output=True, text=True, timeout=120)
    return json.loads(html.unescape(re.search(r"<body>(.*?)</body>", dom.stdout, re.S)[1]))


@pytest.mark.parametrize("model", ["homography", "fundamental"])
def test_the_match_report_responds(tmp_path, model):
    image = shutil.copy(A, tmp_path / HOSTILE_NAME)
    run("match", image, B, "--model", model, "--report", tmp_path / "page.html")
    seen = observe(tmp_path / "page.html", """
        const canvas = byId('pane-a');
        const box = canvas.getBoundingClientRect();
        const middle = {clientX: box.left + box.width / 2, clientY: box.top + box.height / 2};
        const changes = act => { const before = canvas.toDataURL(); act(); return canvas.toDataURL() !== before; };
        seen.name = byId('name-a').textContent;
        seen.hovers = changes(() => canvas.dispatchEvent(new PointerEvent('pointermove', middle)));
        seen.facts = byId('facts').textContent;
        seen.zooms = changes(() => canvas.dispatchEvent(new WheelEvent('wheel', {deltaY: -1, ...middle})));
        seen.hides = changes(() => byId('regions').querySelector('input').click());
        const green = () => canvas.getContext('2d').getImageData(250, 250, 100, 100).data.filter((_, i) => i % 4 === 1);
        const plain = green();
        byId('warp').value = 1;
        seen.warps = changes(() => byId('warp').dispatchEvent(new Event('input', {bubbles: true})));
        seen.difference = green().reduce((sum, value, i) => sum + Math.abs(value - 0.85 * plain[i]), 0) / plain.length;
    """)
    assert "error" not in seen and seen["name"].endswith(HOSTILE_NAME) and seen["facts"].startswith("overlap 0.")
    assert seen["hovers"] and seen["zooms"] and seen["hides"] and seen["warps"]
    assert seen["difference"] < 10  # B is A at 85% brightness


def test_the_benchmark_report_draws_its_curves(tmp_path):
    for name in (HOSTILE_NAME, "plain"):
        shutil.copytree(SAMPLE, tmp_path / "set" / name)
    run("benchmark", tmp_path / "set", "--detector", "hessian-affine,dog-affine", "--report", tmp_path / "page.html")
    seen = observe(tmp_path / "page.html", """
        seen.headings = [...document.querySelectorAll('h2')].map(heading => heading.textContent);
        seen.curves = [...document.querySelectorAll('svg > polyline')].map(line => line.points.length);
    """)
    assert seen["headings"][-2:] == [HOSTILE_NAME, "plain"]
    each = [6, 6, 1, 1, 1, 1, 1, 1, 1, 1, 10, 10]
    trust = [1, 6]  # shown once: one band of confidence, and six multiples of the uncertainty
    assert seen["curves"] == each + trust + 2 * each


def test_the_images_and_the_result_fill_a_laptops_first_screen(tmp_path):
    run("match", A, B, "--model", "homography", "--report", tmp_path / "page.html")
    seen = observe(tmp_path / "page.html", """
        seen.width = byId('pane-b').getBoundingClientRect().right / window.innerWidth;
        seen.ends = ['detail', 'model'].map(id => byId(id).getBoundingClientRect().bottom / window.innerHeight);
    """, width=1366)
    assert seen["width"] > 0.95 and all(0.75 < end <= 1 for end in seen["ends"])


def test_the_match_report_fits_a_narrow_window(tmp_path):
    run("match", A, B, "--report", tmp_path / "page.html")
    seen = observe(tmp_path / "page.html", """
        seen.overflow = document.documentElement.scrollWidth - window.innerWidth;
        seen.pane = byId('pane-a').getBoundingClientRect().width;
    """, width=500)
    assert seen["overflow"] <= 0 and seen["pane"] > 400


def test_the_registration_report_has_its_views(tmp_path):
    run("register", A, B, "--report", tmp_path / "page.html")
    seen = observe(tmp_path / "page.html", """
        seen.views = new Set([...document.querySelectorAll('input[type=radio]')].map(choice => {
            choice.click();
            return byId('view').toDataURL();
        })).size;
    """)
    assert seen == {"views": 6}


def test_the_collection_report_shows_the_graph(tmp_path):
    images = make_collection(tmp_path / "images", 3)
    (images / "0.png").rename(images / f"{HOSTILE_NAME}.png")
    run("batch", images, "--colmap-database", tmp_path / "db", "--report", tmp_path / "page.html")
    seen = observe(tmp_path / "page.html", """
        seen.ties = document.querySelectorAll('svg line').length;
        seen.named = document.querySelector('svg').textContent.includes('onerror');
    """)
    assert seen == {"ties": 3, "named": True}


def test_a_pose_shows_its_cameras_and_epipolar_lines(tmp_path):
    first, second = sorted(make_scene(tmp_path / "images", 2).iterdir())
    (tmp_path / "camera.txt").write_text("1 PINHOLE 440 360 400 400 220 180")
    run("match", first, second, "--model", "essential", "--intrinsics-a", tmp_path / "camera.txt", "--report",
        tmp_path / "page.html")
    seen = observe(tmp_path / "page.html", """
        seen.baseline = scene.cameras[1].centre;
        seen.heights = epipolarCurve(0, 'b').map(point => point[1] - result.matches[0].b[1]);
        seen.drawn = byId('scene').getContext('2d').getImageData(0, 0, 500, 400).data.some(value => value > 0);
    """)
    assert seen["baseline"] == pytest.approx([1, 0, 0], abs=0.01) and seen["drawn"]
    assert len(seen["heights"]) > 100 and max(map(abs, seen["heights"])) < 0.5
