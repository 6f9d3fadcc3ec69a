#include "colmap_database.hpp"

#include "affmatch/io/files.hpp"
#include "features/patch_kernels.hpp"
#include "io/text.hpp"

namespace affmatch::detail {
namespace {

constexpr std::int64_t kMaxImageId = 2147483647;
constexpr std::int64_t kSimpleRadialModel = 2;
constexpr std::int64_t kPinholeModel = 1;
constexpr std::int64_t kOpenCvModel = 4;
constexpr std::int64_t kFisheyeModel = 5;
constexpr std::int64_t kFullOpenCvModel = 6;
constexpr std::int64_t kAffineColumns = 6;
constexpr std::int64_t kSimilarityColumns = 4;
constexpr std::int64_t kCalibrated = 2;
constexpr std::int64_t kUncalibrated = 3;
constexpr std::int64_t kPlanarOrPanoramic = 6;
constexpr float kFirstPixel = 0.5;  // where COLMAP puts its centre
constexpr double kPointScale = 2;   // pixels, for another program's keypoints that have none

// COLMAP 3.8's tables, which later versions migrate; and the one in which those look for GPS.
constexpr const char* kSchema = R"(
CREATE TABLE IF NOT EXISTS cameras (camera_id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, model INTEGER NOT NULL,
  width INTEGER NOT NULL, height INTEGER NOT NULL, params BLOB, prior_focal_length INTEGER NOT NULL);
CREATE TABLE IF NOT EXISTS images (image_id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, name TEXT NOT NULL UNIQUE,
  camera_id INTEGER NOT NULL, prior_qw REAL, prior_qx REAL, prior_qy REAL, prior_qz REAL, prior_tx REAL, prior_ty REAL,
  prior_tz REAL, CONSTRAINT image_id_check CHECK(image_id >= 0 and image_id < 2147483647),
  FOREIGN KEY(camera_id) REFERENCES cameras(camera_id));
CREATE UNIQUE INDEX IF NOT EXISTS index_name ON images(name);
CREATE TABLE IF NOT EXISTS keypoints (image_id INTEGER PRIMARY KEY NOT NULL, rows INTEGER NOT NULL,
  cols INTEGER NOT NULL, data BLOB, FOREIGN KEY(image_id) REFERENCES images(image_id) ON DELETE CASCADE);
CREATE TABLE IF NOT EXISTS descriptors (image_id INTEGER PRIMARY KEY NOT NULL, rows INTEGER NOT NULL,
  cols INTEGER NOT NULL, data BLOB, FOREIGN KEY(image_id) REFERENCES images(image_id) ON DELETE CASCADE);
CREATE TABLE IF NOT EXISTS matches (pair_id INTEGER PRIMARY KEY NOT NULL, rows INTEGER NOT NULL, cols INTEGER NOT NULL,
  data BLOB);
CREATE TABLE IF NOT EXISTS two_view_geometries (pair_id INTEGER PRIMARY KEY NOT NULL, rows INTEGER NOT NULL,
  cols INTEGER NOT NULL, data BLOB, config INTEGER NOT NULL, F BLOB, E BLOB, H BLOB, qvec BLOB, tvec BLOB);
CREATE TABLE IF NOT EXISTS pose_priors (image_id INTEGER PRIMARY KEY NOT NULL, position BLOB,
  coordinate_system INTEGER NOT NULL, position_covariance BLOB,
  FOREIGN KEY(image_id) REFERENCES images(image_id) ON DELETE CASCADE);
)";

Eigen::Matrix3d shiftBy(double offset) { return (Eigen::Matrix3d() << 1, 0, offset, 0, 1, offset, 0, 0, 1).finished(); }

}  // namespace

std::int64_t pairId(const IdPair& pair) { return kMaxImageId * pair.first + pair.second; }

IdPair pairOf(std::int64_t id) { return {id / kMaxImageId, id % kMaxImageId}; }

void ColmapDatabase::createTables() { sqlite_.execute(kSchema); }

std::map<std::string, ImageId> ColmapDatabase::imageIds() {
  std::map<std::string, ImageId> ids;
  for (const Sqlite::Row& row : sqlite_.query("SELECT name, image_id FROM images")) ids[row[0]] = std::stoll(row[1]);
  return ids;
}

std::int64_t ColmapDatabase::cameraOf(ImageId image) {
  return sqlite_.integer("SELECT camera_id FROM images WHERE image_id = ?", {image});
}

std::array<std::int64_t, 2> ColmapDatabase::sizeOf(ImageId image) {
  return {sqlite_.integer("SELECT width FROM cameras WHERE camera_id = ?", {cameraOf(image)}),
          sqlite_.integer("SELECT height FROM cameras WHERE camera_id = ?", {cameraOf(image)})};
}

ImageId ColmapDatabase::addImage(const std::string& name, const ImageFacts& facts, std::optional<std::int64_t> camera) {
  if (!camera) {
    const std::array parameters{facts.likelyFocalLength(), facts.width / 2.0, facts.height / 2.0, 0.0};
    sqlite_.query("INSERT INTO cameras (model, width, height, params, prior_focal_length) VALUES (?, ?, ?, ?, ?)",
                  {kSimpleRadialModel, facts.width, facts.height, blobOf(parameters.data(), parameters.size()),
                   std::int64_t{facts.focalLength > 0}});
    camera = sqlite_.lastRowId();
  }
  sqlite_.query("INSERT INTO images (name, camera_id) VALUES (?, ?)", {name, *camera});
  const ImageId image = sqlite_.lastRowId();
  addFrame(image, *camera);
  if (facts.position.size() == 3) addPosition(image, *camera, facts.position);
  return image;
}

void ColmapDatabase::removeImage(ImageId image) {
  for (const std::string table : {"matches", "two_view_geometries"})
    sqlite_.query("DELETE FROM " + table + " WHERE ?1 IN (pair_id / ?2, pair_id % ?2)", {image, kMaxImageId});
  for (const std::string table : {"keypoints", "descriptors", "pose_priors", "images"}) {
    const char* const column = sqlite_.hasColumn(table, "image_id") ? "image_id" : "corr_data_id";
    sqlite_.query("DELETE FROM " + table + " WHERE " + column + " = ?", {image});
  }
  if (!sqlite_.hasColumn("frames", "frame_id")) return;
  sqlite_.query("DELETE FROM frame_data WHERE data_id = ? AND sensor_type = 0", {image});
  sqlite_.execute("DELETE FROM frames WHERE frame_id NOT IN (SELECT frame_id FROM frame_data)");
}

void ColmapDatabase::renameImage(ImageId image, const std::string& name) {
  sqlite_.query("UPDATE images SET name = ? WHERE image_id = ?", {name, image});
}

std::int64_t ColmapDatabase::addCamera(const ImageFacts& facts, const Camera& camera) {
  const Eigen::Matrix3d& k = camera.matrix;
  const auto& [coefficients, fisheye] = camera.distortion;
  const auto isZeroFrom = [&all = coefficients](int first) {
    return std::all_of(all.begin() + first, all.end(), [](double c) { return c == 0; });
  };
  const std::int64_t model = fisheye         ? kFisheyeModel
                             : isZeroFrom(0) ? kPinholeModel
                             : isZeroFrom(4) ? kOpenCvModel
                                             : kFullOpenCvModel;
  std::vector<double> parameters{k(0, 0), k(1, 1), k(0, 2) + kFirstPixel, k(1, 2) + kFirstPixel};
  parameters.insert(parameters.end(), coefficients.begin(),
                    coefficients.begin() + (model == kPinholeModel      ? 0
                                            : model == kFullOpenCvModel ? 8
                                                                        : 4));
  sqlite_.query("INSERT INTO cameras (model, width, height, params, prior_focal_length) VALUES (?, ?, ?, ?, 1)",
                {model, facts.width, facts.height, blobOf(parameters.data(), parameters.size())});
  return sqlite_.lastRowId();
}

/// Since 3.12, either every image has a frame or none has.
void ColmapDatabase::addFrame(ImageId image, std::int64_t camera) {
  if (!sqlite_.hasColumn("frames", "frame_id")) return;
  if (sqlite_.integer("SELECT count(*) FROM frames") == 0 && sqlite_.integer("SELECT count(*) FROM images") > 1) return;
  std::int64_t rig =
      sqlite_.integer("SELECT rig_id FROM rigs WHERE ref_sensor_id = ? AND ref_sensor_type = 0", {camera}, -1);
  if (rig < 0) {
    sqlite_.query("INSERT INTO rigs (ref_sensor_id, ref_sensor_type) VALUES (?, 0)", {camera});
    rig = sqlite_.lastRowId();
  }
  sqlite_.query("INSERT INTO frames (rig_id) VALUES (?)", {rig});
  sqlite_.query("INSERT INTO frame_data (frame_id, data_id, sensor_id, sensor_type) VALUES (?, ?, ?, 0)",
                {sqlite_.lastRowId(), image, camera});
}

void ColmapDatabase::addPosition(ImageId image, std::int64_t camera, const std::vector<double>& position) {
  if (sqlite_.hasColumn("images", "prior_tx")) {
    sqlite_.query("UPDATE images SET prior_tx = ?, prior_ty = ?, prior_tz = ? WHERE image_id = ?",
                  {formatNumber(position[0]), formatNumber(position[1]), formatNumber(position[2]), image});
  }
  const std::vector<double> unknown(9, std::numeric_limits<double>::quiet_NaN());
  const Blob place = blobOf(position.data(), position.size()), covariance = blobOf(unknown.data(), unknown.size());
  if (sqlite_.hasColumn("pose_priors", "corr_data_id")) {
    sqlite_.query(
        "INSERT INTO pose_priors (corr_data_id, corr_sensor_id, corr_sensor_type, position, position_covariance, "
        "gravity, "
        "coordinate_system) VALUES (?, ?, 0, ?, ?, ?, 0)",
        {image, camera, place, covariance, blobOf(unknown.data(), 3)});
    return;
  }
  sqlite_.query("INSERT INTO pose_priors (image_id, position, coordinate_system) VALUES (?, ?, 0)", {image, place});
  if (sqlite_.hasColumn("pose_priors", "position_covariance"))
    sqlite_.query("UPDATE pose_priors SET position_covariance = ? WHERE image_id = ?", {covariance, image});
}

std::optional<std::vector<Place>> ColmapDatabase::keypoints(ImageId image) {
  const auto rows = sqlite_.query("SELECT cols, data FROM keypoints WHERE image_id = ?", {image});
  if (rows.empty()) return std::nullopt;
  const std::int64_t columns = std::strtoll(rows[0][0].c_str(), nullptr, 10);
  const std::vector<float> values = valuesIn<float>(rows[0][1]);
  if (!values.empty() && columns != 2 && columns != kSimilarityColumns && columns != kAffineColumns) {
    throw FileError(sqlite_.path(),
                    "the keypoints of image " + std::to_string(image) + " have " + rows[0][0] + " columns");
  }
  std::vector<Place> places;
  for (std::size_t at = 0; at < values.size() && at + columns <= values.size(); at += columns) {
    const float* const v = &values[at];
    Place& place = places.emplace_back(
        Place::of({{v[0] - kFirstPixel, v[1] - kFirstPixel}, kPointScale * Eigen::Matrix2d::Identity()}));
    if (columns == kAffineColumns) std::copy_n(v + 2, place.axes.size(), place.axes.begin());
    if (!place.point().allFinite())
      throw FileError(sqlite_.path(), "a keypoint of image " + std::to_string(image) + " is not finite");
  }
  return places;
}

void ColmapDatabase::appendKeypoints(ImageId image, const std::vector<Place>& keypoints,
                                     const std::string& descriptors) {
  std::vector<Place> shifted = keypoints;
  for (Place& place : shifted) place.centre = {place.centre[0] + kFirstPixel, place.centre[1] + kFirstPixel};
  const auto append = [&](const std::string& table, std::int64_t columns, std::string_view more) {
    const auto old = sqlite_.query("SELECT data FROM " + table + " WHERE image_id = ?", {image});
    const bool typed = sqlite_.hasColumn(table, "type");  // since version 4; 0 is SIFT
    if (old.empty()) {
      sqlite_.query("INSERT INTO " + table + (typed ? " (type, " : " (") + "image_id, rows, cols) VALUES (" +
                        (typed ? "0, " : "") + "?, 0, ?)",
                    {image, columns});
    }
    const std::string data = std::string(old.empty() ? "" : old[0][0]).append(more);
    sqlite_.query("UPDATE " + table + " SET rows = rows + ?, data = ? WHERE image_id = ?",
                  {static_cast<std::int64_t>(keypoints.size()), Blob{data}, image});
  };
  append("keypoints", kAffineColumns, blobOf(shifted.data(), shifted.size()).bytes);
  append("descriptors", kDescriptorLength, descriptors);
}

std::map<IdPair, std::size_t> ColmapDatabase::matchCounts() {
  std::map<IdPair, std::size_t> counts;
  for (const Sqlite::Row& row :
       sqlite_.query("SELECT pair_id, 0 FROM matches UNION ALL SELECT pair_id, rows FROM two_view_geometries"))
    counts[pairOf(std::stoll(row[0]))] += std::strtoull(row[1].c_str(), nullptr, 10);
  return counts;
}

IndexPairs ColmapDatabase::matches(const IdPair& pair) {
  const auto rows = sqlite_.query("SELECT data FROM two_view_geometries WHERE pair_id = ?", {pairId(pair)});
  return rows.empty() ? IndexPairs() : valuesIn<IndexPairs::value_type>(rows[0][0]);
}

std::map<IdPair, IndexPairs> ColmapDatabase::halfStoredPairs() {
  std::map<IdPair, IndexPairs> pairs;
  for (const Sqlite::Row& row : sqlite_.query(
           "SELECT pair_id, data FROM matches WHERE pair_id NOT IN (SELECT pair_id FROM two_view_geometries) UNION ALL "
           "SELECT pair_id, data FROM two_view_geometries WHERE pair_id NOT IN (SELECT pair_id FROM matches)"))
    pairs[pairOf(std::stoll(row[0]))] = valuesIn<IndexPairs::value_type>(row[1]);
  return pairs;
}

void ColmapDatabase::addPair(const IdPair& pair, const IndexPairs& matches, const Link& link,
                             const std::array<CalibratedCamera, 2>& cameras) {
  const auto count = static_cast<std::int64_t>(matches.size());
  const Blob data = blobOf(matches.data(), matches.size());
  const Eigen::Matrix3d toOurs = shiftBy(-kFirstPixel);
  const StoredMatrix fundamental = toStored(toOurs.transpose() * fromStored(link.fundamental) * toOurs);
  const StoredMatrix homography = toStored(shiftBy(kFirstPixel) * fromStored(link.homography) * toOurs);
  const std::int64_t configuration = count == 0         ? 0
                                     : link.planar      ? kPlanarOrPanoramic
                                     : cameras[0].known ? kCalibrated
                                                        : kUncalibrated;
  sqlite_.query("INSERT OR IGNORE INTO matches (pair_id, rows, cols, data) VALUES (?, ?, 2, ?)",
                {pairId(pair), count, data});
  if (sqlite_.integer("SELECT count(*) FROM two_view_geometries WHERE pair_id = ?", {pairId(pair)}) > 0) return;
  // The pose stays NULL: COLMAP would believe any that it finds.
  sqlite_.query("INSERT INTO two_view_geometries (pair_id, rows, cols, data, config) VALUES (?, ?, 2, ?, ?)",
                {pairId(pair), count, data, configuration});
  const auto store = [&](const std::string& column, const StoredMatrix& matrix) {
    sqlite_.query("UPDATE two_view_geometries SET " + column + " = ? WHERE pair_id = ?",
                  {blobOf(matrix.data(), matrix.size()), pairId(pair)});
  };
  if (count > 0) store("F", fundamental);
  if (count > 0 && cameras[0].known)
    store("E",
          toStored(cameras[1].camera().matrix.transpose() * fromStored(link.fundamental) * cameras[0].camera().matrix));
  if (count > 0 && link.planar) store("H", homography);
}

}  // namespace affmatch::detail
