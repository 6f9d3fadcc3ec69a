// The calls on the caller's own points.
#include "affmatch/matching/estimate.hpp"
#include "affmatch/matching/transfer.hpp"
#include "bindings.hpp"
#include "io/match_file.hpp"

namespace affmatch::python {
namespace {

using RowMajor2 = Eigen::Matrix<double, 2, 2, Eigen::RowMajor>;

constexpr int kGivenColumns = 5;
constexpr int kAxesColumns = 8;
constexpr int kPointColumns = 12;

std::vector<Eigen::Vector2d> pointsIn(const cv::Mat& rows, int column) {
  std::vector<Eigen::Vector2d> points(rows.rows);
  for (int i = 0; i < rows.rows; ++i) points[i] = Eigen::Vector2d(rows.ptr<double>(i) + column);
  return points;
}

/// The file's rows, which are NaN where it has no match; and their axes in A and in B, if it has those.
py::tuple readRows(const std::filesystem::path& path) {
  const detail::MatchFile file = detail::readMatchFile(path);
  const auto count = static_cast<int>(file.rows);
  cv::Mat1d rows(count, kGivenColumns, NAN), axes(file.axesA.empty() ? 0 : count, kAxesColumns, NAN);
  for (std::size_t i = 0; i < file.matches.size(); ++i) {
    const GivenMatch& m = file.matches[i];
    Eigen::Map<Eigen::Matrix<double, kGivenColumns, 1>>(rows[m.row]) << m.a, m.b, m.score;
    if (axes.empty()) continue;
    Eigen::Map<RowMajor2>{axes[m.row]} = file.axesA[i];
    Eigen::Map<RowMajor2>{axes[m.row] + 4} = file.axesB[i];
  }
  return py::make_tuple(toArray(rows), toArray(axes));
}

py::dict estimate(const cv::Mat& rows, const cv::Mat& axes, const py::dict& given) {
  const MatchOptions common = toMatchOptions(given);
  EstimateOptions options;
  std::tie(options.model, options.intrinsicsA, options.intrinsicsB, options.distortionA, options.distortionB) =
      std::tie(common.model, common.intrinsicsA, common.intrinsicsB, common.distortionA, common.distortionB);
  std::tie(options.maxModelError, options.minOverlap, options.seed, options.threads) =
      std::tie(common.maxModelError, common.minOverlap, common.seed, common.threads);
  take(given, "initial", options.initial);
  std::tie(options.imageSizeA.width, options.imageSizeA.height) = given["size_a"].cast<std::pair<int, int>>();
  std::tie(options.imageSizeB.width, options.imageSizeB.height) = given["size_b"].cast<std::pair<int, int>>();
  for (int i = 0; i < rows.rows; ++i) options.scores.push_back(rows.ptr<double>(i)[4]);
  for (int i = 0; i < axes.rows; ++i) {
    options.axesA.emplace_back(RowMajor2(axes.ptr<double>(i)));
    options.axesB.emplace_back(RowMajor2(axes.ptr<double>(i) + 4));
  }
  return toFields(withoutGil([&] { return estimateModel(pointsIn(rows, 0), pointsIn(rows, 2), options); }));
}

/// A row for each point: b, the affine transform, the covariance, the score and the status.
py::tuple transfer(const Features& a, const Features& b, const cv::Mat& rows, const py::dict& given) {
  const TransferOptions options{toMatchOptions(given), pointsIn(rows, 2), {}, {}};
  const TransferResult result = withoutGil([&] { return transferPoints(a, b, pointsIn(rows, 0), options); });
  cv::Mat1d table(rows.rows, kPointColumns, NAN);
  for (int i = 0; i < table.rows; ++i) {
    const TransferredPoint& point = result.points[i];
    table(i, kPointColumns - 1) = static_cast<double>(point.status);
    if (!point.b) continue;
    Eigen::Map<Eigen::Matrix<double, kPointColumns - 1, 1>>(table[i]) << *point.b, point.local.row(0).transpose(),
        point.local.row(1).transpose(), point.covariance.col(0), point.covariance.col(1), point.score;
  }
  return py::make_tuple(toArray(table), toFields(result.matches));
}

}  // namespace

void bindPoints(py::module_& module) {
  module.def("read_matches", readRows);
  module.def("read_points", [](const std::filesystem::path& path) {
    const auto points = detail::readPointFile(path);
    return std::pair(points[0], points[1]);
  });
  module.def("read_model_matrix", detail::readModelMatrix);
  module.def("estimate", estimate);
  module.def("transfer", transfer);
}

}  // namespace affmatch::python
