#include "collections/colmap_database.hpp"

#include <cstring>

#include "affmatch/io/files.hpp"
#include "base/numeric.hpp"

namespace affmatch::detail {
namespace {

constexpr std::int64_t kFormat = 1;  // of our two tables
constexpr std::int64_t kMaxImageId = 2147483647;
constexpr std::int64_t kSimpleRadialModel = 2;
constexpr std::int64_t kDescriptorBytes = 128;
constexpr int kAffineColumns = 6;
constexpr int kSimilarityColumns = 4;
constexpr int kUncalibrated = 3;
constexpr int kPlanarOrPanoramic = 6;
constexpr double kFocalLengthGuess = 1.2;  // of the longer side; COLMAP's own
constexpr double kFirstPixel = 0.5;        // where COLMAP puts its centre
constexpr double kPointScale = 2;          // pixels, for another program's keypoints that have none

// COLMAP 3.8's tables, which later versions migrate; and ours, which say what we extracted.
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
CREATE TABLE IF NOT EXISTS affmatch_format (version INTEGER NOT NULL);
CREATE TABLE IF NOT EXISTS affmatch_images (image_id INTEGER PRIMARY KEY NOT NULL, camera TEXT NOT NULL,
  FOREIGN KEY(image_id) REFERENCES images(image_id) ON DELETE CASCADE);
)";

template <class T>
std::string toBytes(const T* values, std::size_t count) {
  return std::string(blobOf(values, count).bytes);
}

std::string matrixBytes(const Eigen::Matrix3d& matrix) {
  const Eigen::Matrix3d rowMajor = matrix.transpose();
  return toBytes(rowMajor.data(), rowMajor.size());
}

Eigen::Matrix3d shiftBy(double offset) { return (Eigen::Matrix3d() << 1, 0, offset, 0, 1, offset, 0, 0, 1).finished(); }

std::int64_t pairId(std::int64_t first, std::int64_t second) { return kMaxImageId * first + second; }

std::int64_t rowsIn(const std::string& blob, std::size_t rowBytes) {
  return static_cast<std::int64_t>(blob.size() / rowBytes);
}

}  // namespace

void storeFeatures(const Features& features, ImageRecord& record) {
  std::vector<float> values;
  for (const auto& [centre, axes] : features.frames) {
    for (const double value :
         {centre.x() + kFirstPixel, centre.y() + kFirstPixel, axes(0, 0), axes(0, 1), axes(1, 0), axes(1, 1)}) {
      values.push_back(static_cast<float>(value));
    }
  }
  record.keypointColumns = kAffineColumns;
  record.keypoints = toBytes(values.data(), values.size());
  record.descriptors = toBytes(features.descriptors.data, features.descriptors.total());
}

Features loadFeatures(const ImageRecord& record) {
  Features features;
  features.imageSize = {record.width, record.height};
  const int columns = record.keypointColumns;
  if (!record.keypoints.empty() && columns != 2 && columns != kSimilarityColumns && columns != kAffineColumns) {
    throw std::runtime_error("its keypoints in the database have " + std::to_string(columns) + " columns");
  }
  const std::size_t rowBytes = sizeof(float) * columns;
  for (std::size_t at = 0; at < record.keypoints.size() && at + rowBytes <= record.keypoints.size(); at += rowBytes) {
    std::array<float, kAffineColumns> v{0, 0, kPointScale};
    std::memcpy(v.data(), &record.keypoints[at], rowBytes);
    features.frames.push_back({{v[0] - kFirstPixel, v[1] - kFirstPixel},
                               columns == kAffineColumns ? (Eigen::Matrix2d() << v[2], v[3], v[4], v[5]).finished()
                                                         : Eigen::Matrix2d(v[2] * rotationBy(v[3]))});
  }
  if (!record.descriptors.empty() && record.descriptors.size() == features.frames.size() * kDescriptorBytes) {
    features.descriptors.create(static_cast<int>(features.frames.size()), kDescriptorBytes, CV_8U);
    std::copy(record.descriptors.begin(), record.descriptors.end(), features.descriptors.data);
  }
  validate(features);
  return features;
}

PairRecord toPairRecord(const std::vector<std::array<std::uint32_t, 2>>& matches, const Eigen::Matrix3d& fundamental,
                        const std::optional<Eigen::Matrix3d>& homography) {
  const Eigen::Matrix3d toOurs = shiftBy(-kFirstPixel);
  return {toBytes(matches.data(), matches.size()), homography ? kPlanarOrPanoramic : kUncalibrated,
          matrixBytes(toOurs.transpose() * fundamental * toOurs),
          matrixBytes(shiftBy(kFirstPixel) * homography.value_or(Eigen::Matrix3d::Zero()) * toOurs)};
}

ColmapDatabase::ColmapDatabase(const std::filesystem::path& path) : sqlite_(path) {
  sqlite_.transaction([&] {
    sqlite_.execute(kSchema);
    const std::int64_t version = sqlite_.integer("SELECT version FROM affmatch_format");
    if (version == 0) sqlite_.query("INSERT INTO affmatch_format VALUES (?)", {kFormat});
    if (version > kFormat)
      throw FileError(path, "it was written by a newer affmatch (format " + std::to_string(version) + ")");
  });
}

std::optional<std::int64_t> ColmapDatabase::imageId(const std::string& name) {
  const std::int64_t id =
      sqlite_.integer("SELECT image_id FROM images JOIN keypoints USING (image_id) WHERE name = ?", {name}, -1);
  return id >= 0 ? std::optional(id) : std::nullopt;
}

ImageRecord ColmapDatabase::image(std::int64_t id) {
  const auto rows = sqlite_.query(
      "SELECT name, width, height, keypoints.cols, keypoints.data, "
      "(SELECT data FROM descriptors JOIN affmatch_images USING (image_id) WHERE image_id = ?1) "
      "FROM images JOIN cameras USING (camera_id) JOIN keypoints USING (image_id) WHERE image_id = ?1",
      {id});
  if (rows.empty()) throw FileError(sqlite_.path(), "image " + std::to_string(id) + " has no camera");
  const Sqlite::Row& row = rows[0];
  const auto number = [&](int column) { return static_cast<int>(std::strtol(row[column].c_str(), nullptr, 10)); };
  return {row[0], number(1), number(2), 0, "", number(3), row[4], row[5]};
}

double ColmapDatabase::largestImagePixels() {
  return static_cast<double>(sqlite_.integer("SELECT max(width * height) FROM cameras"));
}

std::int64_t ColmapDatabase::cameraFor(const ImageRecord& record, bool singleCamera) {
  const bool known = record.focalLength > 0;
  const double focalLength = known ? record.focalLength : kFocalLengthGuess * std::max(record.width, record.height);
  const std::array parameters{focalLength, record.width / 2.0, record.height / 2.0, 0.0};
  const Blob parameterBlob = blobOf(parameters.data(), parameters.size());
  if (singleCamera || (known && !record.cameraName.empty())) {
    const std::int64_t shared = sqlite_.integer(
        "SELECT camera_id FROM cameras JOIN images USING (camera_id) JOIN affmatch_images USING (image_id) "
        "WHERE width = ? AND height = ? AND (? OR (params = ? AND camera = ?)) ORDER BY camera_id LIMIT 1",
        {record.width, record.height, std::int64_t{singleCamera}, parameterBlob, record.cameraName}, -1);
    if (shared >= 0) return shared;
  }
  sqlite_.query("INSERT INTO cameras (model, width, height, params, prior_focal_length) VALUES (?, ?, ?, ?, ?)",
                {kSimpleRadialModel, record.width, record.height, parameterBlob, std::int64_t{known}});
  return sqlite_.lastRowId();
}

void ColmapDatabase::addImage(const ImageRecord& record, bool singleCamera) {
  sqlite_.transaction([&] {
    if (imageId(record.name)) return;  // another run came first
    std::int64_t id = sqlite_.integer("SELECT image_id FROM images WHERE name = ?", {record.name}, -1);
    if (id < 0) {
      sqlite_.query("INSERT INTO images (name, camera_id) VALUES (?, ?)",
                    {record.name, cameraFor(record, singleCamera)});
      id = sqlite_.lastRowId();
    }
    const std::int64_t count = rowsIn(record.keypoints, sizeof(float) * kAffineColumns);
    sqlite_.query("INSERT INTO keypoints VALUES (?, ?, ?, ?)", {id, count, kAffineColumns, Blob{record.keypoints}});
    if (sqlite_.integer("SELECT count(*) FROM descriptors WHERE image_id = ?", {id}) > 0) return;
    sqlite_.query("INSERT INTO descriptors VALUES (?, ?, ?, ?)",
                  {id, count, kDescriptorBytes, Blob{record.descriptors}});
    sqlite_.query("INSERT OR REPLACE INTO affmatch_images VALUES (?, ?)", {id, record.cameraName});
  });
}

bool ColmapDatabase::hasPair(std::int64_t first, std::int64_t second) {
  return !sqlite_
              .query(
                  "SELECT 1 FROM matches WHERE pair_id = ?1 UNION SELECT 1 FROM two_view_geometries WHERE pair_id = ?1",
                  {pairId(first, second)})
              .empty();
}

void ColmapDatabase::addPair(std::int64_t first, std::int64_t second, const PairRecord& record) {
  const std::int64_t id = pairId(first, second);
  const std::int64_t count = rowsIn(record.matches, 2 * sizeof(std::uint32_t));
  const std::string zero = matrixBytes(Eigen::Matrix3d::Zero());
  const auto orZero = [&](const std::string& matrix) { return Blob{matrix.empty() ? zero : matrix}; };
  constexpr std::array<double, 4> kNoRotation{1, 0, 0, 0};
  constexpr std::array<double, 3> kNoTranslation{};
  sqlite_.transaction([&] {
    if (hasPair(first, second)) return;
    sqlite_.query("INSERT INTO matches VALUES (?, ?, 2, ?)", {id, count, Blob{record.matches}});
    sqlite_.query(
        "INSERT INTO two_view_geometries (pair_id, rows, cols, data, config, F, E, H, qvec, tvec) "
        "VALUES (?, ?, 2, ?, ?, ?, ?, ?, ?, ?)",
        {id, count, Blob{record.matches}, record.configuration, orZero(record.fundamental), Blob{zero},
         orZero(record.homography), blobOf(kNoRotation.data(), 4), blobOf(kNoTranslation.data(), 3)});
  });
}

}  // namespace affmatch::detail
