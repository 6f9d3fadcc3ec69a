#include "affmatch/io/match_files.hpp"

#include <opencv2/core.hpp>

#include "affmatch/matching/result.hpp"
#include "base/numeric.hpp"
#include "files/read_file.hpp"
#include "io/json.hpp"
#include "io/numpy_files.hpp"
#include "io/parsers.hpp"
#include "io/text.hpp"
#include "named_tables.hpp"

namespace affmatch {
namespace detail {
namespace {

using Given = std::vector<GivenMatch>;
using Arrays = std::map<std::string, NumpyArray>;
using Names = std::initializer_list<const char*>;

constexpr const char* kMatchHeader = "x_a,y_a,x_b,y_b";

Eigen::Matrix2d axesOfKeypoint(double size, double degrees) {
  return size / 2 * rotationBy(std::max(0.0, degrees) * kPi / 180);
}

GivenMatch matchOf(const double* row, std::size_t count) {
  return {{row[0], row[1]}, {row[2], row[3]}, count > 4 ? row[4] : 0};
}

MatchFile matchesOfTable(const NamedTable& table) {
  // Those of cv::KeyPoint.
  std::vector<std::size_t> frames = table.columnsOf({"sizea", "anglea", "sizeb", "angleb"}), columns = table.points;
  if (frames.empty()) frames = table.columnsOf({"size0", "angle0", "size1", "angle1"});
  for (const char* name : {"score", "scores", "confidence", "conf", "certainty"}) {
    if (columns.size() == 4 && table.places.count(name) > 0) columns.push_back(table.places.at(name));
  }
  MatchFile file;
  for (const std::vector<double>& row : table.read(columns)) file.matches.push_back(matchOf(row.data(), row.size()));
  if (frames.empty()) return file;
  for (const std::vector<double>& row : table.read(frames)) {
    file.axesA.push_back(axesOfKeypoint(row[0], row[1]));
    file.axesB.push_back(axesOfKeypoint(row[2], row[3]));
  }
  return file;
}

/// Without the row of column numbers and the column of row numbers that pandas and spreadsheets add. The rows have at
/// least `width` other numbers.
std::vector<NumberRow> withoutNumbering(std::vector<NumberRow> rows, std::size_t width) {
  const auto countsUp = [](const std::vector<double>& values) {
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (values[i] != static_cast<double>(i)) return false;
    }
    return true;
  };
  // Two such numbers may well be a point, unless the other rows are longer.
  if (rows.size() > 1 && countsUp(rows[0].values) && (rows[0].values.size() > 2 || rows[1].values.size() > 2))
    rows.erase(rows.begin());
  bool numbered = rows.size() > 2;
  for (std::size_t i = 0; i < rows.size() && numbered; ++i) {
    const std::vector<double>& values = rows[i].values;
    numbered = values.size() > width && values.size() != 4 && rows[0].values[0] <= 1 &&
               values[0] == rows[0].values[0] + static_cast<double>(i);
  }
  for (NumberRow& row : rows) row.values.erase(row.values.begin(), row.values.begin() + (numbered ? 1 : 0));
  return rows;
}

/// Columns in their usual order. There are at least `width`.
std::vector<NumberRow> unnamedRows(std::string_view text, std::size_t width, const char* header) {
  std::vector<NumberRow> rows = numberRows(text, true);
  if (!rows.empty()) requireNoHeader(text, rows[0], header);
  return withoutNumbering(std::move(rows), width);
}

Given parseNumberTable(std::string_view text) {
  const std::vector<NumberRow> rows = unnamedRows(text, 4, kMatchHeader);
  if (rows.empty() && !contentLines(text).empty()) throw std::runtime_error("it holds no rows of numbers");
  Given matches;
  for (const auto& [line, values] : rows) {
    if (values.size() < 4 || values.size() != rows[0].values.size())
      line.fail("each row needs x and y in A, x and y in B, and as many numbers as the first");
    matches.push_back(matchOf(values.data(), values.size()));
  }
  return matches;
}

Eigen::Vector2d pointOfJson(const Json& xy) { return {xy.at(0).get<double>(), xy.at(1).get<double>()}; }

/// Calls visit for each match in our JSON.
template <class Visit>
void forEachJsonMatch(std::string_view text, const Visit& visit) {
  const Json json = Json::parse(text, nullptr, false);
  if (!json.is_object() || !json.value("matches", Json()).is_array())
    throw std::runtime_error("broken JSON, or it has no list of matches");
  try {
    for (const Json& match : json["matches"]) visit(match);
  } catch (const Json::exception&) {
    throw std::runtime_error(R"(each match needs "a": [x, y] and "b": [x, y])");
  }
}

bool isJsonObject(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\n");
  return first != std::string_view::npos && text[first] == '{';
}

/// Without a batch's axis, or the middle one of OpenCV's N x 1 x 2.
const NumpyArray* findArray(Arrays& arrays, Names names) {
  for (const char* name : names) {
    const auto found = arrays.find(name);
    if (found == arrays.end()) continue;
    std::vector<std::size_t>& shape = found->second.shape;
    if (shape.size() == 3 && shape[0] == 1) shape.erase(shape.begin());
    if (shape.size() == 3 && shape[1] == 1) shape.erase(shape.begin() + 1);
    return &found->second;
  }
  return nullptr;
}

Given matchesOfRows(const NumpyArray& array) {
  const std::size_t rows = array.shape.empty() ? 0 : array.shape[0];
  const std::size_t width = rows == 0 ? 4 : array.values.size() / rows;
  if (array.shape.size() < 2 || width < 4 || width > 5)
    throw std::runtime_error("the array must be N x 4 or N x 5: x and y in A and in B, and a score");
  Given matches;
  for (std::size_t i = 0; i < rows; ++i) matches.push_back(matchOf(&array.values[i * width], width));
  return matches;
}

/// LightGlue's scales and orientations (radians) of one image's keypoints, or kornia's N x 2 x 3 frames.
std::optional<Eigen::Matrix2d> axesIn(const Arrays& arrays, const std::string& side, std::size_t keypoint) {
  constexpr double kKorniaMagnification = 6;
  const auto valuesOf = [&](const char* name, std::size_t width) {
    const auto found = arrays.find(name + side);
    return found != arrays.end() && found->second.values.size() >= (keypoint + 1) * width
               ? &found->second.values[keypoint * width]
               : nullptr;
  };
  if (const double* laf = valuesOf("lafs", 6))
    return (Eigen::Matrix2d() << laf[0], laf[1], laf[3], laf[4]).finished() / kKorniaMagnification;
  const double *scale = valuesOf("scales", 1), *angle = valuesOf("oris", 1);
  if (scale == nullptr || angle == nullptr) return std::nullopt;
  return *scale / 2 * rotationBy(*angle);
}

MatchFile matchesOfArrays(Arrays arrays) {
  if (arrays.size() == 1) return {matchesOfRows(*findArray(arrays, {arrays.begin()->first.c_str()}))};
  const NumpyArray* const a = findArray(
      arrays, {"mkpts0", "mkpts0_f", "a", "points_a", "points0", "pts0", "keypoints0", "kpts0", "kptsA", "arr_0"});
  const NumpyArray* const b = findArray(
      arrays, {"mkpts1", "mkpts1_f", "b", "points_b", "points1", "pts1", "keypoints1", "kpts1", "kptsB", "arr_1"});
  const auto arePoints = [](const NumpyArray* p) { return p != nullptr && p->shape.size() == 2 && p->shape[1] == 2; };
  if (!arePoints(a) || !arePoints(b))
    throw std::runtime_error(
        "it needs two N x 2 arrays, named a and b, mkpts0 and mkpts1, or keypoints0 and keypoints1");
  const NumpyArray* const indices =
      arrays.count("mkpts0") + arrays.count("mkpts0_f") > 0 ? nullptr : findArray(arrays, {"matches", "matches0"});
  const NumpyArray* const scores = findArray(
      arrays, {"scores", "score", "confidence", "mconf", "match_confidence", "matching_scores0", "certainty", "arr_2"});
  // LightGlue's are pairs of indices. SuperGlue's are an index in B, or -1, for each point of A.
  const bool paired = indices != nullptr && indices->shape.size() == 2 && indices->shape[1] == 2;
  const std::size_t count = paired ? indices->shape[0] : a->shape[0];
  if ((indices == nullptr ? b->shape[0] : indices->values.size() / (paired ? 2 : 1)) != count)
    throw std::runtime_error("its arrays differ in length");
  // Only RoMa and its forerunner name their scores so, and their first pixel's centre is at (0.5, 0.5).
  const Eigen::Vector2d origin = Eigen::Vector2d::Constant(arrays.count("certainty") > 0 ? 0.5 : 0);
  MatchFile file{{}, count};
  for (std::size_t row = 0; row < count; ++row) {
    const auto own = static_cast<double>(row);
    const double i = paired ? indices->values[2 * row] : own;
    const double j = indices == nullptr ? own : indices->values[paired ? 2 * row + 1 : row];
    if (!paired && j == -1) continue;
    if (!(i >= 0 && j >= 0 && i < static_cast<double>(a->shape[0]) && j < static_cast<double>(b->shape[0])))
      throw std::runtime_error("match " + std::to_string(row) + " names a keypoint that is not there");
    file.matches.push_back({Eigen::Vector2d(&a->values[2 * static_cast<std::size_t>(i)]) - origin,
                            Eigen::Vector2d(&b->values[2 * static_cast<std::size_t>(j)]) - origin,
                            scores != nullptr && scores->values.size() == count ? scores->values[row] : 0,
                            static_cast<int>(row)});
    const auto inA = axesIn(arrays, "0", static_cast<std::size_t>(i)),
               inB = axesIn(arrays, "1", static_cast<std::size_t>(j));
    if (!inA || !inB) continue;
    file.axesA.push_back(*inA);
    file.axesB.push_back(*inB);
  }
  return file;
}

Eigen::Matrix2d axesOfJson(const Json& frame) {
  return (Eigen::Matrix2d() << pointOfJson(frame.at(0)).transpose(), pointOfJson(frame.at(1)).transpose()).finished();
}

MatchFile parseRows(std::string_view bytes) {
  if (isNumpyFile(bytes)) return matchesOfArrays(parseNumpyFile(bytes));
  const std::string text = decodeText(bytes);
  if (!isJsonObject(text)) {
    const std::optional<NamedTable> table = findNamedTable(text, true);
    return table ? matchesOfTable(*table) : MatchFile{parseNumberTable(text)};
  }
  MatchFile file;
  forEachJsonMatch(text, [&](const Json& match) {
    file.matches.push_back({pointOfJson(match.at("a")), pointOfJson(match.at("b")), match.value("score", 0.0)});
    if (!match.contains("frame_a") || !match.contains("frame_b") || match.value("witness", "") == "none") return;
    file.axesA.push_back(axesOfJson(match["frame_a"]));
    file.axesB.push_back(axesOfJson(match["frame_b"]));
  });
  return file;
}

template <class Parse>
auto parsedFile(const std::filesystem::path& path, const Parse& parse) {
  return namingFile(path, [&] {
    if (std::error_code ignored; std::filesystem::is_regular_file(path, ignored) && std::filesystem::is_empty(path))
      return decltype(parse(""))();  // as NumPy saves no rows
    return parse(readBytes(path, [](std::string_view start) {
      if (!isNumpyFile(start)) requireText(start);
    }));
  });
}

}  // namespace

MatchFile parseMatchFile(std::string_view bytes) {
  MatchFile file = parseRows(bytes);
  file.rows = std::max(file.rows, file.matches.size());
  for (GivenMatch& match : file.matches) {
    if (match.row < 0) match.row = static_cast<int>(&match - file.matches.data());
    if (!match.a.allFinite() || !match.b.allFinite() || !std::isfinite(match.score))
      throw std::runtime_error("row " + std::to_string(match.row) + " is not finite");
  }
  if (file.axesA.size() != file.matches.size()) file.axesA = file.axesB = {};
  return file;
}

std::array<std::vector<Eigen::Vector2d>, 2> parsePointFile(std::string_view bytes) {
  std::array<std::vector<Eigen::Vector2d>, 2> points;
  if (isNumpyFile(bytes)) {
    Arrays arrays = parseNumpyFile(bytes);
    const NumpyArray* const array =
        arrays.size() == 1 ? findArray(arrays, {arrays.begin()->first.c_str()}) : findArray(arrays, {"keypoints"});
    if (array != nullptr && array->shape.size() == 2 && array->shape[1] == 2) {
      for (std::size_t i = 0; i < array->shape[0]; ++i) points[0].emplace_back(&array->values[2 * i]);
      return points;
    }
  } else if (const std::string text = decodeText(bytes); !isJsonObject(text)) {
    if (const std::optional<NamedTable> table = findNamedTable(text, false)) {
      for (const std::vector<double>& row : table->read(table->points)) {
        for (std::size_t side = 0; 2 * side < row.size(); ++side) points[side].emplace_back(&row[2 * side]);
      }
      return points;
    }
    const std::vector<NumberRow> rows = unnamedRows(text, 2, "x,y or x,y,x_b,y_b");
    if (rows.empty() || rows[0].values.size() < 4) {
      for (const auto& [line, values] : rows) {
        if (values.size() != 2) line.fail("each row needs x and y; or x and y in A, and a rough x and y in B");
        points[0].emplace_back(values.data());
      }
      if (!rows.empty()) return points;
    }
  }
  for (const GivenMatch& match : parseMatches(bytes)) {
    points[0].push_back(match.a);
    points[1].push_back(match.b);
  }
  return points;
}

MatchFile readMatchFile(const std::filesystem::path& path) { return parsedFile(path, parseMatchFile); }

std::array<std::vector<Eigen::Vector2d>, 2> readPointFile(const std::filesystem::path& path) {
  return parsedFile(path, parsePointFile);
}

Eigen::Matrix3d readModelMatrix(const std::filesystem::path& path) {
  return namingFile(path, [&] {
    const std::string text = readText(path);
    std::vector<double> values;
    if (isJsonObject(text)) {
      const Json rows = Json::parse(text, nullptr, false).flatten();
      for (int i = 0; i < 9 && rows.is_object(); ++i) {
        const Json value = rows.value(cv::format("/model/matrix/%d/%d", i / 3, i % 3), Json());
        if (value.is_number()) values.push_back(value);
      }
    } else {
      for (const NumberRow& row : numberRows(text)) values.insert(values.end(), row.values.begin(), row.values.end());
    }
    if (values.size() != 9) throw std::runtime_error("it must hold a 3x3 matrix, or a result with a model");
    return Eigen::Matrix3d(Eigen::Matrix3d(values.data()).transpose());
  });
}

void indexByRows(const MatchFile& file, MatchResult& result) {
  std::vector<bool> inliers(file.rows);
  for (std::size_t i = 0; i < result.inliers.size(); ++i) inliers[file.matches[i].row] = result.inliers[i];
  result.inliers = std::move(inliers);
  for (Match& match : result.matches) match.given = match.given < 0 ? -1 : file.matches[match.given].row;
}

Eigen::Matrix3d parseGuess(std::string_view text) {
  if (!isJsonObject(text) || text.find("\"matches\"") == std::string_view::npos || hasPlaneModel(text))
    return parseMatrix(text, true);
  MatchResult result;
  forEachJsonMatch(text, [&](const Json& json) {
    Match& match = result.matches.emplace_back();
    match.a.centre = pointOfJson(json.at("a"));
    match.b.centre = pointOfJson(json.at("b"));
  });
  const std::optional<Eigen::Matrix3d> guess = guessFrom(result);
  if (!guess || !guess->allFinite()) throw std::runtime_error("that result has no matches");
  return *guess;
}

}  // namespace detail

std::vector<GivenMatch> readMatches(const std::filesystem::path& path) { return detail::readMatchFile(path).matches; }

Eigen::Matrix3d readGuess(const std::filesystem::path& path) {
  return detail::namingFile(path, [&] { return detail::parseGuess(detail::readText(path)); });
}

}  // namespace affmatch
