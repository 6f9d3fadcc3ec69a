#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace affmatch {

/// Two images that the database ties together.
struct ImagePair {
  int a = 0;  ///< Index in CollectionSummary::names.
  int b = 0;
  std::size_t matches = 0;
};

/// What one run added to the database, and how the collection then hangs together.
struct CollectionSummary {
  std::size_t images = 0;
  std::size_t skippedImages = 0;
  std::size_t pairs = 0;
  std::size_t matchedPairs = 0;
  std::size_t earlierPairs = 0;  ///< Asked for, and there already.
  std::size_t matches = 0;
  std::size_t tracks = 0;
  std::size_t lookAlikePairs = 0;       ///< Matched, but dropped because they contradict the others' rotations.
  std::vector<std::string> names = {};  ///< Of the images that took part.
  std::vector<ImagePair> ties = {};
  /// Indices in `names`, the largest piece first. A piece of one is an image that is tied to nothing.
  std::vector<std::vector<int>> pieces = {};
  /// Sentences on files that were passed over, on options that had no effect, and on cameras that were assumed.
  std::vector<std::string> notes = {};
  std::vector<std::string> skipped = {};  ///< "FILE: cause" for each image that was left out.
  /// A sentence for each image whose entry in the database no longer fits its file.
  std::vector<std::string> stale = {};
};

}  // namespace affmatch
