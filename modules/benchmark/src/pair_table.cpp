// Our own list of pairs, and the files of its truths. docs/evaluation.md has the format.
#include <map>
#include <set>

#include "affmatch/io/text_files.hpp"
#include "benchmark/data_set.hpp"
#include "files/read_file.hpp"
#include "io/text.hpp"
#include "models/residuals.hpp"

namespace affmatch::detail {
namespace {

constexpr std::array kTableColumns{"name", "a", "b", "model", "truth", "tolerance"};
constexpr std::size_t kPoseRows = 10;

struct TableLayout {
  char separator = '\t';
  std::vector<std::string> names;
};

std::optional<TableLayout> layoutIn(const Line& header) {
  for (const char separator : {'\t', ',', ';', '|', ' '}) {
    TableLayout layout{separator, {}};
    for (const std::string_view cell : splitCells(header.text, separator)) layout.names.push_back(lowerCase(cell));
    if (std::count(layout.names.begin(), layout.names.end(), "truth") > 0) return layout;
  }
  return std::nullopt;
}

std::vector<std::vector<double>> rowsOfFile(const std::filesystem::path& file, std::size_t width) {
  return namingFile(file, [&] {
    const std::string text = readText(file);
    std::vector<std::vector<double>> rows;
    for (const auto& [line, values] : numberRows(text)) {
      if (values.size() != width) line.fail("each row needs " + std::to_string(width) + " numbers");
      rows.push_back(values);
    }
    if (rows.empty()) throw std::runtime_error("it holds no rows of numbers");
    return rows;
  });
}

std::vector<Landmark> readLandmarks(const std::filesystem::path& file, bool labelled) {
  std::vector<Landmark> landmarks;
  for (const std::vector<double>& row : rowsOfFile(file, labelled ? 5 : 4)) {
    if (!labelled || row[4] > 0)
      landmarks.push_back({{row[0], row[1]}, {row[2], row[3]}, labelled ? cv::saturate_cast<short>(row[4]) : 1});
  }
  return landmarks;
}

/// A pose that only stands for a fundamental matrix through landmarks need not be a real one.
TruePose readPose(const std::filesystem::path& file, bool real) {
  const auto rows = rowsOfFile(file, 3);
  return namingFile(file, [&] {
    if (rows.size() != kPoseRows)
      throw std::runtime_error("a pose has 10 rows: both camera matrices, the rotation and the translation");
    Eigen::Matrix<double, kPoseRows, 3> all;
    for (int i = 0; i < all.rows(); ++i) all.row(i) = Eigen::RowVector3d(rows[i].data());
    TruePose pose{all.topRows<3>(), all.middleRows<3>(3), all.middleRows<3>(6), all.row(9)};
    if (real) requirePose(pose);
    return pose;
  });
}

void readTruth(TestPair& pair) {
  const std::filesystem::path& file = pair.truthFile;
  const std::string extension = lowerCaseExtension(file);
  if (extension == ".npz" || extension == ".tsv") {
    pair.truth = extension == ".npz" ? Truth::PerPixel : Truth::Labelled;
    if (pair.truth == Truth::Labelled) pair.landmarks = readLandmarks(file, true);
    return;
  }
  const std::filesystem::path points = file.parent_path() / (file.stem().string() + "-points.txt");
  if (std::error_code ignored; std::filesystem::exists(points, ignored)) pair.landmarks = readLandmarks(points, false);
  if (!isEpipolar(pair.model)) return void(pair.homography = readMatrix(file));
  pair.truth = Truth::Pose;
  pair.pose = readPose(file, pair.landmarks.empty());
}

}  // namespace

bool isPairTable(std::string_view text) {
  const std::vector<Line> lines = contentLines(text);
  return std::any_of(lines.begin(), lines.end(), [](const Line& line) { return layoutIn(line).has_value(); });
}

std::vector<TestPair> parsePairTable(std::string_view text, const std::filesystem::path& folder,
                                     const std::filesystem::path& imageFolder) {
  std::optional<TableLayout> layout;
  std::vector<TestPair> pairs;
  std::set<std::string> names;
  NumberReader reader;
  for (const Line& line : contentLines(text)) {
    if (!layout) {
      layout = layoutIn(line);
      continue;
    }
    const std::vector<std::string_view> cells = splitCells(line.text, layout->separator);
    std::map<std::string, std::string> row;
    for (std::size_t i = 0; i < std::min(cells.size(), layout->names.size()); ++i)
      row.emplace(layout->names[i], cells[i]);
    for (const std::string column : kTableColumns) {
      if (row[column].empty()) line.fail("the pair has nothing in the column " + column);
    }
    if (!names.insert(row["name"]).second) line.fail("the name " + excerpt(row["name"]) + " is used twice");
    TestPair pair{row["name"],
                  row["name"],
                  static_cast<int>(pairs.size()) + 1,
                  {imageFolder / row["a"]},
                  {imageFolder / row["b"]}};
    pair.tolerance = reader.read(line, row["tolerance"]);
    try {
      pair.model = modelNamed(lowerCase(row["model"]));
    } catch (const std::invalid_argument& error) {
      line.fail(error.what());
    }
    if (lowerCase(row["truth"]) == "unrelated") {
      pair.truth = Truth::Unrelated;
      if (pair.model == Model::Essential) line.fail("unrelated images have no cameras; ask for the fundamental model");
    } else {
      if (!(pair.tolerance > 0)) line.fail("the tolerance must be above 0");
      pair.truthFile = folder / row["truth"];
      readTruth(pair);
    }
    pairs.push_back(pair);
  }
  reader.finish();
  if (pairs.empty()) throw std::runtime_error("it lists no pairs");
  return pairs;
}

}  // namespace affmatch::detail
