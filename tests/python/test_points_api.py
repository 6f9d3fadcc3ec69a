"""estimate, transfer and given matches, with the arrays and objects that other libraries have."""
import pickle

import cv2
import numpy as np
import pytest

import affmatch
from program import A, B, sample_errors


@pytest.fixture(scope="module")
def sift():
    """Keypoints and descriptors of both images, and the nearest neighbours' keypoints."""
    found = [cv2.SIFT_create(800).detectAndCompute(cv2.imread(str(image)), None) for image in (A, B)]
    nearest = cv2.BFMatcher().match(found[0][1], found[1][1])
    return found, [found[0][0][m.queryIdx] for m in nearest], [found[1][0][m.trainIdx] for m in nearest]


def test_estimate_takes_what_opencv_does(sift, tmp_path):
    _, in_a, in_b = sift
    arrays = [np.float32([keypoint.pt for keypoint in side]) for side in (in_a, in_b)]
    errors = sample_errors(*arrays)
    for given in (arrays, [side[:, None] for side in arrays], (in_a, in_b), [np.hstack(arrays)]):
        result = affmatch.estimate(*given, seed=1, threads=1)
        assert result.inliers[errors < 1].mean() > 0.98 and not result.inliers[errors > 6].any()
        assert np.array_equal(result.points_b, arrays[1][result.given]) and set(result.witness) == {"none"}
    result.save(tmp_path / "estimate.json")
    for copy in (affmatch.load_matches(tmp_path / "estimate.json"), pickle.loads(pickle.dumps(result))):
        assert np.array_equal(copy.inliers, result.inliers)
    assert affmatch.estimate(np.empty((0, 2)), np.empty((0, 2))).matrix is None
    with pytest.raises(ValueError, match="points_b must have the shape"):
        affmatch.estimate(arrays[0], np.zeros((5, 3)))


def test_given_and_inliers_index_a_file_with_unmatched_rows(sift, tmp_path):
    in_a, in_b = (np.array([keypoint.pt for keypoint in side]) for side in sift[1:])
    np.savez(tmp_path / "m.npz", keypoints0=in_a, keypoints1=in_b,
             matches=np.where(np.arange(len(in_a)) % 2, np.arange(len(in_a)), -1))
    for result in (affmatch.estimate(tmp_path / "m.npz"), affmatch.match(A, B, matches=tmp_path / "m.npz")):
        own = result[result.given >= 0]
        assert len(own) > 50 and np.array_equal(own.points_a, in_a[own.given])
        assert np.allclose(own.moved, np.linalg.norm(own.points_b - in_b[own.given], axis=1))
        assert len(result.inliers) == len(in_a) and not result.inliers[::2].any()


def test_transfer_finds_keypoints(sift):
    keypoints = sift[0][0][0]
    found = affmatch.transfer(A, B, keypoints, model="homography")
    assert found.points_a.tolist() == [list(keypoint.pt) for keypoint in keypoints]
    assert found.verified.sum() > 0.9 * (found.status != "not-visible").sum()
    assert sample_errors(found.points_a, found.points_b)[found.verified].max() < 2
    assert np.isnan(found.points_b[~found.verified]).all() and len(affmatch.transfer(A, B, np.empty((0, 2)))) == 0


def test_another_detectors_descriptors_are_replaced_or_refused(sift):
    own = affmatch.match(affmatch.features_from_frames(*sift[0][0], image=A), B, model="homography")
    assert (~own.guided).sum() > 50 and np.median(sample_errors(own.points_a, own.points_b)) < 0.2
    with pytest.raises(ValueError, match="another detector's.*image= in features_from_frames"):
        affmatch.match(affmatch.features_from_frames(*sift[0][0]), B)


def test_a_bfloat16_tensor_is_taken():
    class Tensor:  # as PyTorch's, which NumPy cannot convert
        dtype = "torch.bfloat16"
        detach = cpu = lambda self: self

        def __array__(self, *_):
            raise TypeError("Got unsupported ScalarType BFloat16")

        def float(self):
            return np.full(30, 0.5, np.float32)

    in_a = np.random.default_rng(1).uniform(0, 400, (30, 2))
    assert list(affmatch.estimate(in_a, in_a + 7, model="translation", scores=Tensor()).score) == 30 * [0.5]
