#include "journal.hpp"

#include "archive.hpp"
#include "files/read_file.hpp"

namespace affmatch::detail {
namespace {

// Format 1 kept its features in COLMAP's tables, and format 2 had no cameras. Both need only the missing tables added.
// Format 3 may lack affmatch_files, without which release 0.3 works as before.
constexpr std::int64_t kFormat = 3;
constexpr const char* kJournalSchema = R"(
CREATE TABLE IF NOT EXISTS affmatch_format (version INTEGER NOT NULL);
CREATE TABLE IF NOT EXISTS affmatch_features (image_id INTEGER PRIMARY KEY NOT NULL, own_keypoints INTEGER NOT NULL,
  facts BLOB NOT NULL, features BLOB NOT NULL, FOREIGN KEY(image_id) REFERENCES images(image_id) ON DELETE CASCADE);
CREATE TABLE IF NOT EXISTS affmatch_pairs (pair_id INTEGER PRIMARY KEY NOT NULL, link BLOB NOT NULL, ties BLOB);
CREATE TABLE IF NOT EXISTS affmatch_files (image_id INTEGER PRIMARY KEY NOT NULL, stamp TEXT NOT NULL, hash TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS affmatch_cameras (camera_id INTEGER PRIMARY KEY NOT NULL, matrix BLOB NOT NULL,
  coefficients BLOB NOT NULL, fisheye INTEGER NOT NULL);
)";

}  // namespace

template <class T>
T Journal::decoded(std::string_view bytes) const {
  return namingFile(sqlite_.path(), [&] { return unpacked<T>(bytes); });
}

void Journal::createTables() {
  sqlite_.execute(kJournalSchema);
  const std::int64_t version = sqlite_.integer("SELECT version FROM affmatch_format");
  if (version > kFormat)
    throw FileError(sqlite_.path(), "it was written by a newer affmatch (format " + std::to_string(version) + ")");
  sqlite_.query(version == 0 ? "INSERT INTO affmatch_format VALUES (?)" : "UPDATE affmatch_format SET version = ?",
                {kFormat});
}

void Journal::forgetWhatIsGone() {
  // A pair without ties has been written out. A pair's id holds its two images' ids.
  sqlite_.execute(R"(
DELETE FROM affmatch_features WHERE image_id NOT IN (SELECT image_id FROM images);
DELETE FROM affmatch_files WHERE image_id NOT IN (SELECT image_id FROM images);
DELETE FROM affmatch_cameras WHERE camera_id NOT IN (SELECT camera_id FROM cameras);
UPDATE affmatch_features SET own_keypoints = 1 WHERE image_id NOT IN (SELECT image_id FROM keypoints);
DELETE FROM affmatch_pairs WHERE pair_id / 2147483647 NOT IN (SELECT image_id FROM affmatch_features)
  OR pair_id % 2147483647 NOT IN (SELECT image_id FROM affmatch_features)
  OR (ties IS NULL AND pair_id NOT IN (SELECT pair_id FROM matches UNION SELECT pair_id FROM two_view_geometries));
)");
}

std::map<std::int64_t, CalibratedCamera> Journal::cameras() {
  std::map<std::int64_t, CalibratedCamera> cameras;
  for (const Sqlite::Row& row : sqlite_.query("SELECT camera_id, matrix, coefficients, fisheye FROM affmatch_cameras"))
    cameras[std::stoll(row[0])] = {
        true, decoded<StoredMatrix>(row[1]), {decoded<decltype(Distortion::coefficients)>(row[2]), row[3] != "0"}};
  return cameras;
}

void Journal::addCamera(std::int64_t id, const CalibratedCamera& camera) {
  sqlite_.query("INSERT INTO affmatch_cameras VALUES (?, ?, ?, ?)",
                {id, Blob{packed(camera.matrix)}, Blob{packed(camera.distortion.coefficients)},
                 std::int64_t{camera.distortion.fisheye}});
}

std::map<ImageId, FileState> Journal::files() {
  std::map<ImageId, FileState> files;
  for (const Sqlite::Row& row : sqlite_.query("SELECT image_id, stamp, hash FROM affmatch_files"))
    files[std::stoll(row[0])] = {row[1], row[2]};
  return files;
}

void Journal::setFile(ImageId image, const FileState& file) {
  sqlite_.query("INSERT OR REPLACE INTO affmatch_files VALUES (?, ?, ?)", {image, file.stamp, file.hash});
}

std::map<ImageId, ImageFacts> Journal::images() {
  std::map<ImageId, ImageFacts> images;
  for (const Sqlite::Row& row :
       sqlite_.query("SELECT image_id, facts FROM affmatch_features JOIN images USING (image_id)"))
    images[std::stoll(row[0])] = decoded<ImageFacts>(row[1]);
  return images;
}

SeedFeatures Journal::features(ImageId image) {
  return decoded<SeedFeatures>(
      sqlite_.query("SELECT features FROM affmatch_features WHERE image_id = ?", {image}).at(0)[0]);
}

void Journal::addImage(ImageId image, const Extraction& extraction, bool ownKeypoints) {
  sqlite_.query("INSERT OR IGNORE INTO affmatch_features VALUES (?, ?, ?, ?)",
                {image, std::int64_t{ownKeypoints}, Blob{packed(extraction.facts)}, Blob{packed(extraction.features)}});
}

bool Journal::hasOwnKeypoints(ImageId image) {
  return sqlite_.integer("SELECT own_keypoints FROM affmatch_features WHERE image_id = ?", {image}) != 0;
}

std::map<IdPair, Link> Journal::links() {
  std::map<IdPair, Link> links;
  for (const Sqlite::Row& row : sqlite_.query("SELECT pair_id, link FROM affmatch_pairs"))
    links[pairOf(std::stoll(row[0]))] = decoded<Link>(row[1]);
  return links;
}

std::vector<Tie> Journal::ties(const IdPair& pair) {
  return valuesIn<Tie>(sqlite_.query("SELECT ties FROM affmatch_pairs WHERE pair_id = ?", {pairId(pair)}).at(0)[0]);
}

void Journal::addPair(const IdPair& pair, const MatchedPair& matched) {
  sqlite_.query("INSERT OR REPLACE INTO affmatch_pairs VALUES (?, ?, ?)",
                {pairId(pair), Blob{packed(matched.link)}, blobOf(matched.ties.data(), matched.ties.size())});
}

void Journal::forgetTies(const IdPair& pair) {
  sqlite_.query("UPDATE affmatch_pairs SET ties = NULL WHERE pair_id = ?", {pairId(pair)});
}

}  // namespace affmatch::detail
