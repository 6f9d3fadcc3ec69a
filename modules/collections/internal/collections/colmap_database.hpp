#pragma once

#include <optional>
#include <string>
#include <vector>

#include "affmatch/features/features.hpp"
#include "affmatch/matching/result.hpp"
#include "collections/sqlite.hpp"

namespace affmatch::detail {

/// An image as the database holds it. The blobs are in COLMAP's layout and coordinates.
struct ImageRecord {
  std::string name;
  int width = 0;
  int height = 0;
  double focalLength = 0;  ///< Pixels; 0 where unknown.
  std::string cameraName;  ///< From EXIF.
  int keypointColumns = 0;
  std::string keypoints;
  std::string descriptors;  ///< Empty where they are another program's, which ours cannot be compared with.
};

/// A pair as the database holds it; the first image is the one with the smaller id.
struct PairRecord {
  std::string matches;
  int configuration = 0;
  std::string fundamental;
  std::string homography;
};

void storeFeatures(const Features& features, ImageRecord& record);
/// Without pixels.
Features loadFeatures(const ImageRecord& record);

/// `homography` is given where it explains the matches as well as `fundamental` does.
PairRecord toPairRecord(const std::vector<std::array<std::uint32_t, 2>>& matches, const Eigen::Matrix3d& fundamental,
                        const std::optional<Eigen::Matrix3d>& homography);

/// A COLMAP database, to which rows are only ever added, one image or pair in each transaction.
class ColmapDatabase {
 public:
  explicit ColmapDatabase(const std::filesystem::path& path);

  /// Empty unless the image has keypoints.
  std::optional<std::int64_t> imageId(const std::string& name);
  ImageRecord image(std::int64_t id);
  double largestImagePixels();
  /// The image shares a camera with an earlier one of its size if EXIF says that it is the same, or if `singleCamera`.
  void addImage(const ImageRecord& record, bool singleCamera);

  /// `first` is less than `second`.
  bool hasPair(std::int64_t first, std::int64_t second);
  void addPair(std::int64_t first, std::int64_t second, const PairRecord& record);

 private:
  std::int64_t cameraFor(const ImageRecord& record, bool singleCamera);

  Sqlite sqlite_;
};

}  // namespace affmatch::detail
