#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <string>

#include "affmatch/features/progress.hpp"
#include "affmatch/io/image.hpp"
#include "affmatch/matching/options.hpp"

namespace affmatch {

struct CollectionOptions {
  /// Pairs each image with the next so many, in the order of their names. 0 pairs all with all.
  int window = 0;
  /// Instead, a text file with two image names a line.
  std::filesystem::path pairList;
  /// Only Preset::Thorough simulates views, and tries every pair in full.
  Preset preset = Preset::Default;
  /// For each image; 0 lets the preset choose.
  int maxRegions = 0;
  /// Gives all images of one size the same camera. Otherwise only those share one whose EXIF data agree.
  bool singleCamera = false;
  ReadImageOptions reading;
  ProgressCallback progress;
  /// Told of each image that is left out: "FILE: cause".
  std::function<void(const std::string&)> onSkipped;
};

/// What one run added to the database.
struct CollectionSummary {
  std::size_t images = 0;
  std::size_t skippedImages = 0;
  std::size_t pairs = 0;
  std::size_t matchedPairs = 0;
  std::size_t earlierPairs = 0;  ///< Asked for, and there already.
  std::size_t matches = 0;
};

/// Matches the images in and below a folder, into a COLMAP database that is ready for `colmap mapper`.
/// Only what the database lacks is computed and added, so a run that was stopped resumes, and nothing is overwritten.
CollectionSummary matchCollection(const std::filesystem::path& folder, const std::filesystem::path& database,
                                  const CollectionOptions& options = {});

}  // namespace affmatch
