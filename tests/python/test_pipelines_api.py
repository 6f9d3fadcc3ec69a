"""The tracker and the index."""
import shutil

import numpy as np
import pytest

import affmatch
from program import A, B, sample_errors


def test_a_tracker_follows_its_own_points_and_the_callers():
    scene, tracker = affmatch.read_image(A), affmatch.Tracker(max_tracks=50)
    mask = np.zeros((200, 260), bool)
    mask[:, :180] = True
    first = tracker.track(scene[:200, :260], np.float32([[[100, 100]]]), mask=mask)
    assert first.ids.tolist() == list(range(50)) and first.points[0].tolist() == [100, 100]
    assert first.points[:, 0].max() < 180
    second = tracker.track(scene[3:203, 7:267])
    old = second.ids < 50
    assert old.sum() > 40 and np.abs(second.points[old] - first.points[second.ids[old]] + (7, 3)).max() < 0.1
    assert np.allclose(second.local_affinity, np.eye(2), atol=0.05) and second.covariance.shape == (len(second), 2, 2)
    assert tracker.draw(scene[3:203, 7:267]).shape == (200, 260, 3)
    with pytest.raises(ValueError, match="the first had 260x200"):
        tracker.track(scene)
    assert affmatch.Tracker().track(np.zeros((50, 60), np.uint8), []).points.shape == (0, 2)


def test_an_index_finds_a_reference_and_warns_when_it_is_gone(tmp_path):
    index = affmatch.Index(tmp_path / "refs.db")
    assert len(index) == 0 and index.add(shutil.copy(A, tmp_path)) == 1 and index.names == ["img1.jpg"]
    (name, path, matches), = index.find(affmatch.read_image(B))
    assert name == path.name == "img1.jpg" and np.median(sample_errors(matches.points_b, matches.points_a)) < 0.2
    assert matches.draw().ndim == 3
    with pytest.raises(affmatch.Cancelled):
        index.find(B, progress=lambda stage, done: stage != "verification")
    path.unlink()
    with pytest.warns(UserWarning, match="img1.jpg is no longer at"):
        assert index.find(B) == []
