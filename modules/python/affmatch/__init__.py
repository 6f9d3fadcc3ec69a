"""Feature matching by ellipse overlap and match propagation.

Pixel (0, 0) is the centre of the top-left pixel; x runs right and y down. Models map A to B.
"""
from ._api import Repeatability, get_num_threads, intersection_area, match, overlap, repeatability, set_num_threads
from ._benchmark import benchmark
from ._cameras import Camera
from ._core import Cancelled, Features, FileError
from ._core import version as __version__
from ._features import detect, draw_features, features_from_frames, load_features, to_keypoints
from ._folders import Collection, Tracks, batch, read_tracks
from ._images import read_image, write_image
from ._index import FoundImage, Index
from ._matches import Alternative, Matches, MatchWarning, load_matches
from ._points import Transfer, estimate, transfer
from ._registration import PageMotion, Registration, Warped, register, register_stack
from ._tracker import TrackedPoints, Tracker

__all__ = ["Alternative", "Camera", "Cancelled", "Collection", "Features", "FileError", "FoundImage", "Index",
           "MatchWarning", "Matches", "PageMotion", "Registration", "Repeatability", "TrackedPoints", "Tracker",
           "Tracks", "Transfer", "Warped", "__version__", "batch", "benchmark", "detect", "draw_features", "estimate",
           "features_from_frames", "get_num_threads", "intersection_area", "load_features", "load_matches", "match",
           "overlap", "read_image", "read_tracks", "register", "register_stack", "repeatability", "set_num_threads",
           "to_keypoints", "transfer", "write_image"]
