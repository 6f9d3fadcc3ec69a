#include "index_file.hpp"

#include "archive.hpp"
#include "vlad.hpp"

namespace affmatch::detail {
namespace {

constexpr std::int64_t kIndexApplicationId = 0x41666958;  // "AfiX"
constexpr std::int64_t kIndexFormat = 1;
// The features are apart from the rest, so that a query reads only those of its shortlist.
constexpr const char* kIndexSchema = R"(
CREATE TABLE IF NOT EXISTS images (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL, path TEXT UNIQUE NOT NULL,
  stamp TEXT NOT NULL, hash TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS features (id INTEGER PRIMARY KEY, width INTEGER NOT NULL, height INTEGER NOT NULL,
  features BLOB NOT NULL);
CREATE TABLE IF NOT EXISTS vectors (id INTEGER PRIMARY KEY, vector BLOB NOT NULL);
CREATE TABLE IF NOT EXISTS vocabulary (images INTEGER NOT NULL, words BLOB NOT NULL);
)";

const std::filesystem::path& existing(const std::filesystem::path& path, bool mayCreate) {
  std::error_code ignored;
  if (!mayCreate && !std::filesystem::exists(path, ignored)) throw FileError(path, "there is no such index");
  return path;
}

}  // namespace

IndexFile::IndexFile(const std::filesystem::path& path, bool mayCreate)
    : sqlite_(existing(path, mayCreate)),
      folder_(std::filesystem::weakly_canonical(std::filesystem::absolute(path)).parent_path()) {
  empty_ = sqlite_.integer("SELECT count(*) FROM sqlite_master") == 0;
  if (empty_ && !mayCreate) return;
  if (empty_) {
    sqlite_.transaction([&] {
      sqlite_.execute(kIndexSchema + ("PRAGMA application_id = " + std::to_string(kIndexApplicationId) +
                                      "; PRAGMA user_version = " + std::to_string(kIndexFormat)));
    });
    empty_ = false;
  }
  if (sqlite_.integer("PRAGMA application_id") != kIndexApplicationId)
    throw FileError(path, "it is a database, but no index of images");
  if (const std::int64_t format = sqlite_.integer("PRAGMA user_version"); format > kIndexFormat)
    throw FileError(path, "it was written by a newer affmatch (format " + std::to_string(format) + ")");
}

std::vector<Reference> IndexFile::references() {
  std::vector<Reference> all;
  if (empty_) return all;
  for (const Sqlite::Row& row : sqlite_.query("SELECT id, name, path, stamp, hash FROM images ORDER BY id"))
    all.push_back({std::stoll(row[0]), row[1], (folder_ / row[2]).lexically_normal(), {row[3], row[4]}});
  return all;
}

Features IndexFile::featuresOf(std::int64_t id) {
  const auto rows = sqlite_.query("SELECT width, height, features FROM features WHERE id = ?", {id});
  return namingFile(sqlite_.path(), [&] {
    if (rows.empty()) throw std::runtime_error("a stored record is missing");
    std::string_view bytes = rows[0][2];
    Features features = fromStored(unpacked<SeedFeatures>(bytes));
    features.imageSize = {std::stoi(rows[0][0]), std::stoi(rows[0][1])};
    validate(features);
    return features;
  });
}

std::string IndexFile::storedPath(const std::filesystem::path& path) const {
  return path.lexically_relative(folder_).generic_string();
}

void IndexFile::store(const Reference& reference, const Features& features) {
  const std::string path = storedPath(reference.path), bytes = packed(toStored(features));
  remove(sqlite_.integer("SELECT id FROM images WHERE path = ?", {path}));
  sqlite_.query("INSERT INTO images (name, path, stamp, hash) VALUES (?, ?, ?, ?)",
                {reference.name, path, reference.file.stamp, reference.file.hash});
  sqlite_.query("INSERT INTO features VALUES (?, ?, ?, ?)",
                {sqlite_.lastRowId(), std::int64_t{features.imageSize.width}, std::int64_t{features.imageSize.height},
                 Blob{bytes}});
}

void IndexFile::move(const Reference& reference) {
  sqlite_.query("UPDATE images SET name = ?, path = ?, stamp = ? WHERE id = ?",
                {reference.name, storedPath(reference.path), reference.file.stamp, reference.id});
}

void IndexFile::remove(std::int64_t id) {
  for (const std::string table : {"images", "features", "vectors"})
    sqlite_.query("DELETE FROM " + table + " WHERE id = ?", {id});
}

std::vector<std::int64_t> IndexFile::ids(const std::string& sql) {
  std::vector<std::int64_t> found;
  for (const Sqlite::Row& row : sqlite_.query(sql)) found.push_back(std::stoll(row[0]));
  return found;
}

cv::Mat1b IndexFile::wordsFor(const std::vector<std::int64_t>& all, bool learn) {
  const auto rows = sqlite_.query("SELECT words FROM vocabulary");
  if (learn || rows.empty())
    return learnWords(static_cast<int>(all.size()), [&](int i) -> cv::Mat1b { return featuresOf(all[i]).descriptors; });
  cv::Mat1b words = fromStored(SeedFeatures{{}, rows[0][0]}).descriptors;
  if (words.rows != kVladWords) throw FileError(sqlite_.path(), "a stored record is damaged");
  return words;
}

void IndexFile::describeAll() {
  sqlite_.transaction([&] {
    const std::vector<std::int64_t> all = ids("SELECT id FROM images ORDER BY id");
    const auto count = static_cast<std::int64_t>(all.size());
    const bool learn = count > 0 && count >= 2 * sqlite_.integer("SELECT images FROM vocabulary");
    const cv::Mat1b words = wordsFor(all, learn);
    if (learn) {
      sqlite_.execute("DELETE FROM vocabulary; DELETE FROM vectors");
      sqlite_.query("INSERT INTO vocabulary VALUES (?, ?)", {count, blobOf(words.data, words.total())});
    }
    for (const std::int64_t id : ids("SELECT id FROM images EXCEPT SELECT id FROM vectors")) {
      const Eigen::VectorXf vector = globalDescriptor(featuresOf(id).descriptors, words);
      sqlite_.query("INSERT INTO vectors VALUES (?, ?)", {id, blobOf(vector.data(), vector.size())});
    }
  });
}

std::vector<std::int64_t> IndexFile::shortlist(const cv::Mat1b& descriptors, std::size_t count) {
  if (empty_) return {};
  std::vector<std::int64_t> all = ids("SELECT id FROM images ORDER BY id");
  if (all.size() <= count) return all;
  const cv::Mat1b words = wordsFor(all, false);
  Eigen::MatrixXf vectors(kVladDimensions, all.size());
  for (Eigen::Index i = 0; i < vectors.cols(); ++i) {
    const auto rows = sqlite_.query("SELECT vector FROM vectors WHERE id = ?", {all[i]});
    const std::vector<float> stored = rows.empty() ? std::vector<float>() : valuesIn<float>(rows[0][0]);
    vectors.col(i) = stored.size() == kVladDimensions
                         ? Eigen::VectorXf(Eigen::VectorXf::Map(stored.data(), kVladDimensions))
                         : globalDescriptor(featuresOf(all[i]).descriptors, words);
  }
  const Eigen::VectorXf mean = centreAndNormalise(vectors);
  const Eigen::VectorXf scores = vectors.transpose() * (globalDescriptor(descriptors, words) - mean);
  std::vector<std::int64_t> likest;
  for (const int i : highest(scores, -1, count)) likest.push_back(all[i]);
  return likest;
}

}  // namespace affmatch::detail
