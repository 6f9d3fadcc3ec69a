#pragma once

#include "collection_state.hpp"
#include "keypoint_set.hpp"

namespace affmatch::detail {

struct TrackedCollection {
  std::vector<KeypointSet> keypoints;  ///< Of each image.
  std::map<Pair, IndexPairs> matches;  ///< Of the links.
  std::size_t tracks = 0;
};

/// A track is one anchor, and its aligned position in every image to which the links lead it. Those positions are the
/// keypoints. The links' ties must be in the journal.
TrackedCollection buildTracks(const std::map<Pair, Link>& links, CollectionState& state);

}  // namespace affmatch::detail
