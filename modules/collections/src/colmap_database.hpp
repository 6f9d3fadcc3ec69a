#pragma once

#include <map>
#include <optional>

#include "records.hpp"
#include "sqlite.hpp"

namespace affmatch::detail {

using ImageId = std::int64_t;
using IdPair = std::pair<ImageId, ImageId>;  ///< The smaller first.
using IndexPairs = std::vector<std::array<std::uint32_t, 2>>;

/// COLMAP's own tables, in any of its versions from 3.8 to 4. Nothing in them is changed or removed unasked. Points and
/// matrices go in and come out in our pixel coordinates.
class ColmapDatabase {
 public:
  explicit ColmapDatabase(Sqlite& sqlite) : sqlite_(sqlite) {}

  /// Those that are missing.
  void createTables();

  std::map<std::string, ImageId> imageIds();
  /// With a camera of its own, unless one is given.
  ImageId addImage(const std::string& name, const ImageFacts& facts, std::optional<std::int64_t> camera);
  /// With its keypoints and matches.
  void removeImage(ImageId image);
  void renameImage(ImageId image, const std::string& name);
  /// As the simplest of COLMAP's models that holds it. Returns its id.
  std::int64_t addCamera(const ImageFacts& facts, const Camera& camera);
  std::int64_t cameraOf(ImageId image);
  std::array<std::int64_t, 2> sizeOf(ImageId image);

  /// Empty if the image has no row of them.
  std::optional<std::vector<Place>> keypoints(ImageId image);
  void appendKeypoints(ImageId image, const std::vector<Place>& keypoints, const std::string& descriptors);

  /// How many verified matches each pair has that has been tried.
  std::map<IdPair, std::size_t> matchCounts();
  /// The verified ones.
  IndexPairs matches(const IdPair& pair);
  /// The pairs that one of the two tables of matches has and the other lacks, with their matches.
  std::map<IdPair, IndexPairs> halfStoredPairs();
  /// Fills whichever of the two tables lacks the pair.
  void addPair(const IdPair& pair, const IndexPairs& matches, const Link& link,
               const std::array<CalibratedCamera, 2>& cameras);

 private:
  void addFrame(ImageId image, std::int64_t camera);
  void addPosition(ImageId image, std::int64_t camera, const std::vector<double>& position);

  Sqlite& sqlite_;
};

std::int64_t pairId(const IdPair& pair);
IdPair pairOf(std::int64_t id);

}  // namespace affmatch::detail
