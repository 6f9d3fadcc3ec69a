"""Follows an object through the frames of a video, and finds it again after losing it."""
import sys

import affmatch

target = affmatch.detect(sys.argv[1])
last = None
for frame in sys.argv[2:]:
    matches = affmatch.match(target, frame, model="homography", preset="realtime", guess=last)
    last = None if matches.warnings else matches  # without a guess, the next frame is searched all over
    print(f"{frame}: {'lost' if last is None else 'found'}")
