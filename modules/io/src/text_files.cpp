#include "affmatch/io/text_files.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "files/read_file.hpp"
#include "io/json.hpp"
#include "io/parsers.hpp"
#include "io/text.hpp"
#include "keyed_values.hpp"

namespace affmatch {
namespace detail {
namespace {

constexpr double kSingular = 1e-12;  // the determinant over the sum of its terms' sizes
constexpr std::string_view kSeparators = "\t;,| ";
constexpr std::array kEllipseColumns{"x1", "y1", "a1", "b1", "theta1", "x2", "y2", "a2", "b2", "theta2"};

/// The one 3x3 matrix in an OpenCV XML, YAML or JSON file.
std::vector<double> storedMatrixValues(std::string_view text, bool orAffinity) {
  std::vector<double> values;
  for (const KeyedValues& entry : parseKeyedValues(text)) {
    if (entry.sides != std::vector{3.0, 3.0} && !(orAffinity && entry.sides == std::vector{2.0, 3.0})) continue;
    if (!values.empty()) throw std::runtime_error("it holds several 3x3 matrices; keep only the one to use");
    values = entry.numbers;
  }
  const bool closed = text.find_first_of("<]", text.rfind("data") + 1) != std::string_view::npos ||
                      text.rfind("</data") != std::string_view::npos;
  if (values.empty() || !closed) throw std::runtime_error("broken OpenCV XML or YAML, or it holds no 3x3 matrix");
  return values;
}

/// The homography or affine transform in the JSON that `match` writes.
std::vector<double> resultMatrixValues(std::string_view text) {
  const Json json = Json::parse(text, nullptr, false);
  if (!json.is_object()) throw std::runtime_error("broken JSON");
  const Json model = json.value("model", Json());
  if (!hasPlaneModel(text)) throw std::runtime_error("the matches have no homography; match with --model homography");
  std::vector<double> values;
  for (const Json& value : model.value("matrix", Json()).flatten()) {
    if (value.is_number()) values.push_back(value.get<double>());
  }
  return values;
}

std::vector<double> plainMatrixValues(std::string_view text) {
  std::vector<double> values;
  const std::vector<NumberRow> rows = numberRows(text);
  const bool oneColumn =
      std::all_of(rows.begin(), rows.end(), [](const NumberRow& row) { return row.values.size() == 1; });
  for (const auto& [line, row] : rows) {
    if (!oneColumn && row.size() != 3 && row.size() != 9 && (row.size() != 6 || rows.size() > 1))
      line.fail("expected 3 numbers, found " + std::to_string(row.size()));
    if (values.size() + row.size() > 9) line.fail("a 3x3 matrix has no more rows");
    values.insert(values.end(), row.begin(), row.end());
  }
  return values;
}

/// Compares the determinant with what cancels in it, so the units of the rows and columns play no part.
bool isSingular(Eigen::Matrix3d matrix) {
  matrix /= matrix.cwiseAbs().maxCoeff();
  const Eigen::Matrix3d size = matrix.cwiseAbs();
  double terms = 0;
  for (int i = 0; i < 3; ++i) {
    terms += size(0, i) * (size(1, (i + 1) % 3) * size(2, (i + 2) % 3) + size(1, (i + 2) % 3) * size(2, (i + 1) % 3));
  }
  return !(std::abs(matrix.determinant()) > kSingular * terms);
}

struct TableHeader {
  char separator = ' ';
  std::size_t cells = 0;
  std::map<std::string, std::size_t> columns;  // of those that we read
};

TableHeader parseHeader(const Line& line) {
  TableHeader best;
  for (const char separator : kSeparators) {
    const std::vector<std::string_view> cells = splitCells(line.text, separator);
    TableHeader header{separator, cells.size(), {}};
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const std::string name = lowerCase(cells[i]);
      const bool wanted = std::count(kEllipseColumns.begin(), kEllipseColumns.end(), name) > 0;
      if (wanted && !header.columns.emplace(name, i).second) line.fail("the column " + name + " appears twice");
    }
    if (header.columns.size() > best.columns.size()) best = header;
  }
  return best;
}

/// NumPy writes its header as a comment. That counts if no other line names the columns.
std::string withHeaderUncommented(std::string_view text) {
  const std::string lower = lowerCase(text);
  const std::size_t name = lower.find(kEllipseColumns.back());
  std::string table(text);
  if (name == std::string::npos || name != lower.rfind(kEllipseColumns.back())) return table;
  const std::size_t start = lower.rfind('\n', name) + 1;
  if (table[start] == '#') table[start] = ' ';
  return table;
}

/// Finds an image by its name in the folder; or else by its whole path, with backslashes, or in another letter case.
class ImageNames {
 public:
  ImageNames(const std::vector<std::string>& names, const std::filesystem::path& folder) {
    std::error_code ignored;
    const std::array prefixes{std::filesystem::path(), folder, std::filesystem::absolute(folder, ignored),
                              std::filesystem::weakly_canonical(folder, ignored)};
    for (int i = 0; i < static_cast<int>(names.size()); ++i) {
      exact_[names[i]] = i;
      for (const std::filesystem::path& prefix : prefixes) {
        const std::string path = tidied((prefix / names[i]).string());
        if (path != names[i]) exact_.emplace(path, i);
        const auto entry = anyCase_.emplace(lowerCase(path), i).first;
        if (entry->second != i) entry->second = -1;
      }
    }
  }

  /// -1 for none, or for several.
  int operator()(std::string_view written) const {
    const std::string name(trimmed(written));
    for (const std::string& form : {name, tidied(name)}) {
      if (exact_.count(form) > 0) return exact_.at(form);
    }
    const auto found = anyCase_.find(lowerCase(tidied(name)));
    return found == anyCase_.end() ? -1 : found->second;
  }

 private:
  static std::string tidied(std::string path) {
    std::replace(path.begin(), path.end(), '\\', '/');
    return std::filesystem::path(path).lexically_normal().string();
  }

  std::map<std::string, int> exact_;
  std::map<std::string, int> anyCase_;
};

}  // namespace

bool hasPlaneModel(std::string_view text) {
  const Json json = Json::parse(text, nullptr, false);
  const Json model = json.is_object() ? json.value("model", Json()) : Json();
  const Json type = model.is_object() ? model.value("type", Json()) : Json();
  return type.is_string() && type != "fundamental" && type != "essential";
}

Eigen::Matrix3d parseMatrix(std::string_view text, bool orAffinity) {
  const auto has = [&](std::string_view mark) { return text.find(mark) != std::string_view::npos; };
  const bool stored = has("<opencv_storage>") || has("%YAML") || has("opencv-matrix") || has("opencv-nd-matrix");
  std::vector<double> values = has("\"model\"") ? resultMatrixValues(text)
                               : stored         ? storedMatrixValues(text, orAffinity)
                                                : plainMatrixValues(text);
  if (orAffinity && values.size() == 6) values.insert(values.end(), {0, 0, 1});
  if (values.size() != 9) {
    throw std::runtime_error("expected the 9 numbers of a 3x3 matrix, found " + std::to_string(values.size()));
  }
  Eigen::Matrix3d matrix = Eigen::Map<const Eigen::Matrix3d>(values.data()).transpose();
  if (isSingular(matrix)) throw std::runtime_error("the matrix is singular");
  return matrix;
}

EllipsePairs parseEllipsePairs(std::string_view text) {
  const std::string table = withHeaderUncommented(text);
  const std::vector<Line> lines = contentLines(table);
  auto line = lines.begin();
  TableHeader header;
  for (; line != lines.end() && header.columns.size() < kEllipseColumns.size() / 2; ++line) header = parseHeader(*line);
  for (const std::string name : kEllipseColumns) {
    if (header.columns.count(name) > 0) continue;
    if (header.columns.size() >= kEllipseColumns.size() / 2) (line - 1)->fail("the header has no column " + name);
    throw std::runtime_error("no header line names the columns x1 y1 a1 b1 theta1 x2 y2 a2 b2 theta2");
  }

  EllipsePairs pairs;
  NumberReader reader;
  for (; line != lines.end(); ++line) {
    std::vector<std::string_view> cells = splitCells(line->text, header.separator);
    while (cells.size() > header.cells && cells.back().empty()) cells.pop_back();
    // Only a separator that is not a blank shows which cell a short row lacks: its last.
    if (cells.size() > header.cells || (cells.size() < header.cells && header.separator == ' ')) {
      line->fail("the row has " + std::to_string(cells.size()) + " cells, the header " + std::to_string(header.cells));
    }
    cells.resize(header.cells);
    std::array<double, kEllipseColumns.size()> v{};
    for (std::size_t i = 0; i < v.size(); ++i) v[i] = reader.read(*line, cells[header.columns[kEllipseColumns[i]]]);
    try {
      pairs.first.emplace_back(Eigen::Vector2d(v[0], v[1]), v[2], v[3], v[4]);
      pairs.second.emplace_back(Eigen::Vector2d(v[5], v[6]), v[7], v[8], v[9]);
    } catch (const std::invalid_argument& error) {
      line->fail(error.what());
    }
  }
  reader.finish();
  return pairs;
}

std::vector<std::pair<int, int>> parsePairList(std::string_view text, const std::vector<std::string>& names,
                                               const std::filesystem::path& folder) {
  const ImageNames indexOf(names, folder);
  std::vector<std::pair<int, int>> pairs;
  for (const Line& line : contentLines(text, true)) {
    // Names may hold any separator, so try every place at which the line could split.
    std::string_view both = line.text.substr(0, line.text.find_last_not_of(kSeparators) + 1);
    both.remove_prefix(std::min(both.find_first_not_of(kSeparators), both.size()));
    std::set<std::pair<int, int>> readings;
    std::string_view unknown;
    for (std::size_t at = both.find_first_of(kSeparators); at != std::string_view::npos;
         at = both.find_first_of(kSeparators, at + 1)) {
      const std::pair pair(indexOf(both.substr(0, at)), indexOf(both.substr(at + 1)));
      if (pair.first >= 0 && pair.second >= 0) readings.insert(pair);
      if ((pair.first >= 0) != (pair.second >= 0))
        unknown = trimmed(pair.first < 0 ? both.substr(0, at) : both.substr(at + 1));
    }
    if (readings.size() > 1) line.fail("it splits into two image names in several ways; separate them by a tab");
    if (readings.size() == 1) {
      pairs.push_back(*readings.begin());
      continue;
    }
    if (isComment(line.text) && indexOf(both.substr(0, both.find_first_of(kSeparators))) < 0) continue;
    if (!unknown.empty()) line.fail("there is no image " + excerpt(unknown) + " in the folder");
    const auto looksLikeImage = [&](const std::string& name) {
      return lowerCase(both).find(lowerCaseExtension(name)) != std::string::npos && !lowerCaseExtension(name).empty();
    };
    const bool title = pairs.empty() && std::none_of(names.begin(), names.end(), looksLikeImage);
    if (!title) line.fail(excerpt(both) + " does not name two images of the folder");
  }
  if (pairs.empty()) throw std::runtime_error("it names no pair of images in the folder");
  return pairs;
}

}  // namespace detail

Eigen::Matrix3d readMatrix(const std::filesystem::path& path) {
  return detail::namingFile(path, [&] { return detail::parseMatrix(detail::readText(path)); });
}

EllipsePairs readEllipsePairs(const std::filesystem::path& path) {
  return detail::namingFile(path, [&] { return detail::parseEllipsePairs(detail::readText(path)); });
}

}  // namespace affmatch
