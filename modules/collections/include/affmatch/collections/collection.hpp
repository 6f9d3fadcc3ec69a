#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "affmatch/features/progress.hpp"
#include "affmatch/io/collection_summary.hpp"
#include "affmatch/io/image.hpp"
#include "affmatch/matching/options.hpp"

namespace affmatch {

struct CollectionOptions {
  /// Pairs each image with the next so many, in the order of their names. 0 lets the images choose their pairs.
  int window = 0;
  /// Instead, a text file with two image names a line.
  std::filesystem::path pairList;
  /// How many pairs are tried, and how many tracks made. Preset::Thorough searches every pair in full.
  Preset preset = Preset::Default;
  /// For each image; 0 lets the preset choose.
  int maxRegions = 0;
  /// Gives all images of one size the same camera. Otherwise those share one whose EXIF data agree, or that have
  /// none and are all of one size.
  bool singleCamera = false;
  ReadImageOptions reading;
  ProgressCallback progress;
  /// Told of each image that is left out: "FILE: cause".
  std::function<void(const std::string&)> onSkipped;
  /// Tries all pairs, however many images there are.
  bool allPairs = false;
  /// A calibration for all images, as readCamera takes it. COLMAP gets it as its camera, and the pairs fit its poses.
  std::filesystem::path intrinsics = {};
  /// A folder of masks, named as COLMAP's: NAME.jpg has NAME.jpg.png, or else NAME.png. Zero means outside.
  std::filesystem::path masks = {};
  /// Takes only these, by their paths from the folder.
  std::vector<std::string> images = {};
  /// Removes from the database what it has of images that were replaced or removed, and follows those that were
  /// renamed. Otherwise these are only reported, in CollectionSummary::stale.
  bool update = false;
  /// Lets `update` remove most of the stored images. Otherwise that is taken for a wrong folder, and nothing is
  /// changed.
  bool confirmRemoval = false;
};

/// A few lines for a terminal.
std::string describe(const CollectionSummary& summary);

/// Matches the images in and below a folder, into a COLMAP database that is ready for `colmap mapper`.
/// Only what the database lacks is computed and added, so a run that was stopped resumes, and nothing is overwritten.
/// Throws FileError if no image can be read.
CollectionSummary matchCollection(const std::filesystem::path& folder, const std::filesystem::path& database,
                                  const CollectionOptions& options = {});

}  // namespace affmatch
