"""Takes OpenCV's SIFT keypoints and descriptors, and gets verified, sub-pixel and denser matches from them."""
import sys

import cv2

import affmatch


def sift_features(name: str) -> affmatch.Features:
    image = cv2.imread(name)
    keypoints, descriptors = cv2.SIFT_create().detectAndCompute(image, None)
    return affmatch.features_from_frames(keypoints, descriptors, image=image)


matches = affmatch.match(sift_features(sys.argv[1]), sift_features(sys.argv[2]), model="homography")
print(len(matches), "matches, of which", (~matches.guided).sum(), "join two of SIFT's keypoints")
