"""COLMAP 4, through PyPI's pycolmap: its mapper on our database, and `batch` on one of its own."""
import numpy as np
import pycolmap
import pytest
from PIL import Image

from program import make_scene, query, run


@pytest.mark.parametrize("maker", ["affmatch", "pycolmap", "both in turn"])
def test_colmap_4_maps_every_image(tmp_path, maker):
    images, database = make_scene(tmp_path / "images", 4), tmp_path / "db"
    exif = Image.Exif()
    exif[0x8825] = {1: "N", 2: (48.0, 30.0, 0.0), 3: "E", 4: (2.0, 15.0, 0.0)}
    Image.open(images / "3.png").save(tmp_path / "3.jpg", exif=exif, quality=98)
    (images / "3.png").unlink()
    (tmp_path / "camera.txt").write_text("300 0 219.5\n0 300 179.5\n0 0 1\n")
    words = ["batch", images, "--colmap-database", database, "--intrinsics", tmp_path / "camera.txt"]
    if maker == "both in turn":
        run(*words)
    if maker != "affmatch":
        pycolmap.Database.open(database).close()
    (tmp_path / "3.jpg").rename(images / "3.jpg")
    run(*words)
    with pycolmap.Database.open(database) as opened:
        assert (opened.num_images(), opened.num_verified_image_pairs()) == (4, 6)
        assert opened.read_descriptors(4).data.shape == (len(opened.read_keypoints(4)), 128)
        assert [list(prior.position[:2]) for prior in opened.read_all_pose_priors()] == [[48.5, 2.25]]
    options = pycolmap.IncrementalPipelineOptions(ba_refine_focal_length=False, min_model_size=3)
    model, = pycolmap.incremental_mapping(database, images, tmp_path / "sparse", options).values()
    assert model.num_reg_images() == 4 and model.compute_mean_reprojection_error() < 0.3
    centres = np.array([image.projection_center() for _, image in sorted(model.images.items())])
    steps = np.linalg.norm(np.diff(centres, axis=0), axis=1)
    assert np.ptp(steps) < 0.02 * steps.mean()

    (images / "3.jpg").unlink()
    run(*words, "--update")
    assert query(database, "SELECT count(*) FROM pose_priors") == [(0,)]
    model, = pycolmap.incremental_mapping(database, images, tmp_path / "fewer", options).values()
    assert model.num_reg_images() == 3
