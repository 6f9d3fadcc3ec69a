#include "affmatch/io/match_files.hpp"

#include "affmatch/matching/result.hpp"
#include "files/read_file.hpp"
#include "io/json.hpp"
#include "io/numpy_files.hpp"
#include "io/parsers.hpp"
#include "io/text.hpp"

namespace affmatch {
namespace detail {
namespace {

using Given = std::vector<GivenMatch>;
using Arrays = std::map<std::string, NumpyArray>;
using Names = std::initializer_list<const char*>;

constexpr std::array<std::array<const char*, 4>, 4> kPointColumns{
    {{"xa", "ya", "xb", "yb"}, {"ax", "ay", "bx", "by"}, {"x0", "y0", "x1", "y1"}, {"x1", "y1", "x2", "y2"}}};
constexpr std::array kScoreColumns{"score", "scores", "confidence", "conf", "certainty"};

/// The cells of a header that hold x and y in A and in B, and then the score if there is one. Empty for another line.
std::vector<std::size_t> namedColumns(const std::vector<std::string_view>& cells) {
  std::map<std::string, std::size_t> places;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    std::string name = lowerCase(cells[i]);
    name.erase(std::remove(name.begin(), name.end(), '_'), name.end());
    places.emplace(name, i);
  }
  for (const auto& names : kPointColumns) {
    std::vector<std::size_t> columns;
    for (const char* name : names) {
      if (places.count(name) > 0) columns.push_back(places[name]);
    }
    if (columns.size() < names.size()) continue;
    for (const char* name : kScoreColumns) {
      if (places.count(name) > 0) columns.push_back(places[name]);
    }
    return columns;
  }
  return {};
}

GivenMatch matchOf(const double* row, std::size_t count) {
  return {{row[0], row[1]}, {row[2], row[3]}, count > 4 ? row[4] : 0};
}

/// Empty unless a header names the columns.
std::optional<Given> parseNamedTable(const std::vector<Line>& lines) {
  for (auto line = lines.begin(); line != lines.end() && line < lines.begin() + 3; ++line) {
    for (const char separator : {'\t', ';', ',', '|', ' '}) {
      const std::size_t width = splitCells(line->text, separator).size();
      const std::vector<std::size_t> columns = namedColumns(splitCells(line->text, separator));
      if (columns.empty()) continue;
      Given matches;
      NumberReader reader;
      while (++line != lines.end()) {
        std::vector<std::string_view> cells = splitCells(line->text, separator);
        while (cells.size() > width && cells.back().empty()) cells.pop_back();
        if (cells.size() > width || cells.size() <= *std::max_element(columns.begin(), columns.end()))
          line->fail("the row has " + std::to_string(cells.size()) + " cells, the header " + std::to_string(width));
        std::vector<double> values;
        values.reserve(columns.size());
        for (const std::size_t column : columns) values.push_back(reader.read(*line, cells[column]));
        matches.push_back(matchOf(values.data(), values.size()));
      }
      reader.finish();
      return matches;
    }
  }
  return std::nullopt;
}

Given parseNumberTable(std::string_view text) {
  std::vector<NumberRow> rows = numberRows(text);
  // Where the columns have no names, pandas numbers them.
  const std::vector<double> numbers{0, 1, 2, 3, 4};
  if (rows.size() > 1 &&
      (rows[0].values == numbers || rows[0].values == std::vector(numbers.begin(), numbers.end() - 1)))
    rows.erase(rows.begin());
  bool numbered = rows.size() > 2;  // as pandas and spreadsheets write it
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const auto& [line, values] = rows[i];
    if (values.size() < 4 || values.size() != rows[0].values.size())
      line.fail("each row needs x and y in A, x and y in B, and as many numbers as the first");
    numbered &= values.size() > 4 && rows[0].values[0] <= 1 && values[0] == rows[0].values[0] + static_cast<double>(i);
  }
  if (rows.empty() && !contentLines(text).empty()) throw std::runtime_error("it holds no rows of numbers");
  Given matches;
  const std::size_t first = numbered ? 1 : 0;
  for (const NumberRow& row : rows) matches.push_back(matchOf(&row.values[first], row.values.size() - first));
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

/// Without a batch's axis.
const NumpyArray* findArray(Arrays& arrays, Names names) {
  for (const char* name : names) {
    const auto found = arrays.find(name);
    if (found == arrays.end()) continue;
    std::vector<std::size_t>& shape = found->second.shape;
    if (shape.size() == 3 && shape[0] == 1) shape.erase(shape.begin());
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

Given matchesOfArrays(Arrays arrays) {
  if (arrays.size() == 1) return matchesOfRows(*findArray(arrays, {arrays.begin()->first.c_str()}));
  const NumpyArray* const a =
      findArray(arrays, {"mkpts0", "a", "points_a", "points0", "pts0", "keypoints0", "kpts0", "arr_0"});
  const NumpyArray* const b =
      findArray(arrays, {"mkpts1", "b", "points_b", "points1", "pts1", "keypoints1", "kpts1", "arr_1"});
  const auto arePoints = [](const NumpyArray* p) { return p != nullptr && p->shape.size() == 2 && p->shape[1] == 2; };
  if (!arePoints(a) || !arePoints(b))
    throw std::runtime_error(
        "it needs two N x 2 arrays, named a and b, mkpts0 and mkpts1, or keypoints0 and keypoints1");
  const NumpyArray* const indices = arrays.count("mkpts0") > 0 ? nullptr : findArray(arrays, {"matches", "matches0"});
  const NumpyArray* const scores =
      findArray(arrays, {"scores", "score", "confidence", "mconf", "match_confidence", "matching_scores0", "arr_2"});
  // LightGlue's are pairs of indices. SuperGlue's are an index in B, or -1, for each point of A.
  const bool paired = indices != nullptr && indices->shape.size() == 2 && indices->shape[1] == 2;
  const std::size_t count = paired ? indices->shape[0] : a->shape[0];
  if ((indices == nullptr ? b->shape[0] : indices->values.size() / (paired ? 2 : 1)) != count)
    throw std::runtime_error("its arrays differ in length");
  Given matches;
  for (std::size_t row = 0; row < count; ++row) {
    const auto own = static_cast<double>(row);
    const double i = paired ? indices->values[2 * row] : own;
    const double j = indices == nullptr ? own : indices->values[paired ? 2 * row + 1 : row];
    if (!paired && j == -1) continue;
    if (!(i >= 0 && j >= 0 && i < static_cast<double>(a->shape[0]) && j < static_cast<double>(b->shape[0])))
      throw std::runtime_error("match " + std::to_string(row) + " names a keypoint that is not there");
    matches.push_back({Eigen::Vector2d(&a->values[2 * static_cast<std::size_t>(i)]),
                       Eigen::Vector2d(&b->values[2 * static_cast<std::size_t>(j)]),
                       scores != nullptr && scores->values.size() == count ? scores->values[row] : 0});
  }
  return matches;
}

}  // namespace

Given parseMatches(std::string_view bytes) {
  if (isNumpyFile(bytes)) {
    Given matches = matchesOfArrays(parseNumpyFile(bytes));
    for (const GivenMatch& match : matches) {
      if (!match.a.allFinite() || !match.b.allFinite() || !std::isfinite(match.score))
        throw std::runtime_error("row " + std::to_string(&match - matches.data()) + " is not finite");
    }
    return matches;
  }
  const std::string text = decodeText(bytes);
  if (!isJsonObject(text)) {
    std::optional<Given> named = parseNamedTable(contentLines(text));
    return named ? *named : parseNumberTable(text);
  }
  Given matches;
  forEachJsonMatch(text, [&](const Json& match) {
    matches.push_back({pointOfJson(match.at("a")), pointOfJson(match.at("b")), match.value("score", 0.0)});
  });
  return matches;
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

std::vector<GivenMatch> readMatches(const std::filesystem::path& path) {
  return detail::namingFile(path, [&] {
    if (std::error_code ignored; std::filesystem::is_regular_file(path, ignored) && std::filesystem::is_empty(path))
      return std::vector<GivenMatch>();  // as NumPy saves no rows
    return detail::parseMatches(detail::readBytes(path, [](std::string_view start) {
      if (!detail::isNumpyFile(start)) detail::requireText(start);
    }));
  });
}

Eigen::Matrix3d readGuess(const std::filesystem::path& path) {
  return detail::namingFile(path, [&] { return detail::parseGuess(detail::readText(path)); });
}

}  // namespace affmatch
