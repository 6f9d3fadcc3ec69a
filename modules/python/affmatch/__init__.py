"""Feature matching by ellipse overlap and match propagation.

Pixel (0, 0) is the centre of the top-left pixel; x runs right and y down. Models map A to B.
"""
from ._api import (Matches, Repeatability, detect, features_from_frames, intersection_area, match, overlap, read_image,
                   repeatability)
from ._core import Cancelled, Features, FileError
from ._core import version as __version__

__all__ = ["Cancelled", "Features", "FileError", "Matches", "Repeatability", "__version__", "detect",
           "features_from_frames", "intersection_area", "match", "overlap", "read_image", "repeatability"]
