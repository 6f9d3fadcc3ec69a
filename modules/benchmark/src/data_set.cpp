#include "benchmark/data_set.hpp"

#include <Eigen/LU>
#include <opencv2/core.hpp>

#include "affmatch/geometry/transform.hpp"
#include "affmatch/io/text_files.hpp"
#include "base/numeric.hpp"
#include "benchmark/posed_views.hpp"
#include "files/read_file.hpp"
#include "io/folders.hpp"
#include "io/text.hpp"

namespace affmatch::detail {
namespace {

namespace fs = std::filesystem;

// A line has two names and two cameras, and then a rotation and a translation, or a 4x4 transform. SuperGlue's lines
// also have two numbers of quarter turns.
constexpr std::size_t kFields = 38;
constexpr std::size_t kFieldsWithoutTurns = 36;
constexpr std::size_t kFieldsWithRotation = 32;
constexpr double kRotationSlack = 0.02;

template <int Side>
Eigen::Matrix<double, Side, Side> byRows(const double* values) {
  return Eigen::Matrix<double, Side, Side>(values).transpose();
}

TruePose poseOf(const Line& line, const double* values) {
  const Eigen::Matrix4d transform = byRows<4>(values + 18);
  if (transform.row(3) != Eigen::RowVector4d::UnitW())
    line.fail("the transform is no rotation and translation, by rows");
  return {byRows<3>(values), byRows<3>(values + 9), transform.topLeftCorner<3, 3>(), transform.topRightCorner<3, 1>()};
}

/// A camera matrix, and the rotation about the optical axis that is left: `mapped` is their product.
std::pair<Eigen::Matrix3d, Eigen::Matrix3d> upperTriangularPart(const Eigen::Matrix3d& mapped) {
  Eigen::Matrix3d turn = Eigen::Matrix3d::Identity();
  turn.topLeftCorner<2, 2>() = rotationTo(Eigen::Vector2d(mapped(1, 1), mapped(1, 0)).normalized());
  return {(mapped * turn.transpose()).triangularView<Eigen::Upper>(), turn};
}

/// The numbers of a line, in SuperGlue's layout.
std::vector<double> inFullLayout(std::vector<double> values) {
  if (values.size() + 2 == kFieldsWithRotation) {
    const std::vector<double> m(values.begin() + 18, values.end());
    values.resize(18);
    values.insert(values.end(), {m[0], m[1], m[2], m[9], m[3], m[4], m[5], m[10], m[6], m[7], m[8], m[11], 0, 0, 0, 1});
  }
  values.insert(values.begin(), kFields - 2 - values.size(), 0);
  return values;
}

}  // namespace

Eigen::Matrix3d resizing(cv::Size from, cv::Size to) {
  const double x = to.width / static_cast<double>(from.width), y = to.height / static_cast<double>(from.height);
  return (Eigen::Matrix3d() << x, 0, (x - 1) / 2, 0, y, (y - 1) / 2, 0, 0, 1).finished();
}

Eigen::Matrix3d rotateClockwise(cv::Mat& image, int quarterTurns) {
  Eigen::Matrix3d toNew = Eigen::Matrix3d::Identity();
  for (int turn = 0; turn < (quarterTurns & 3); ++turn) {
    toNew = (Eigen::Matrix3d() << 0, -1, image.rows - 1, 1, 0, 0, 0, 0, 1).finished() * toNew;
    cv::rotate(image.clone(), image, cv::ROTATE_90_CLOCKWISE);
  }
  return toNew;
}

TestPair mappedBy(const Eigen::Matrix3d& toA, const Eigen::Matrix3d& toB, TestPair pair) {
  pair.homography = toB * pair.homography * toA.inverse();
  if (const auto pose = pair.pose) {
    const auto [cameraA, turnA] = upperTriangularPart(toA * pose->cameraA);
    const auto [cameraB, turnB] = upperTriangularPart(toB * pose->cameraB);
    pair.pose = {cameraA, cameraB, turnB * pose->rotation * turnA.transpose(), turnB * pose->translation};
  }
  for (Landmark& landmark : pair.landmarks)
    landmark = {projected(landmark.a, toA), projected(landmark.b, toB), landmark.structure};
  return pair;
}

void requirePose(const TruePose& pose) {
  for (const Eigen::Matrix3d& camera : {pose.cameraA, pose.cameraB}) {
    if (!(camera(0, 0) > 0 && camera(1, 1) > 0) || camera.row(2) != Eigen::RowVector3d::UnitZ())
      throw std::runtime_error("a camera matrix needs positive focal lengths, and 0 0 1 as its last row");
  }
  if (!(pose.rotation * pose.rotation.transpose()).isIdentity(kRotationSlack) || pose.rotation.determinant() < 0)
    throw std::runtime_error("the transform is no rotation and translation, by rows");
}

void requirePose(const Line& line, const TruePose& pose) {
  try {
    requirePose(pose);
  } catch (const std::runtime_error& error) {
    line.fail(error.what());
  }
}

void PosedPairs::add(const Line& line, const TestImage& a, const TestImage& b, const TruePose& pose) {
  requirePose(line, pose);
  if (pose.translation.isZero(0)) line.fail("the cameras are at one place, so no direction can be scored");
  std::string name = a.path.stem().string() + "_" + b.path.stem().string();
  if (const int use = ++uses_[name]; use > 1) name += "-" + std::to_string(use);
  pairs_.push_back({name, name, static_cast<int>(pairs_.size()) + 1, a, b});
  pairs_.back().pose = pose;
  pairs_.back().truth = Truth::Pose;
  pairs_.back().model = Model::Essential;
}

const std::vector<TestPair>& PosedPairs::all() const {
  if (pairs_.empty()) throw std::runtime_error("it lists no pairs");
  return pairs_;
}

std::vector<TestPair> parsePoseList(std::string_view text, const fs::path& imageFolder) {
  PosedPairs pairs;
  NumberReader reader;
  for (const Line& line : contentLines(text)) {
    const std::vector<std::string_view> cells = splitCells(line.text, ' ');
    if (cells.size() != kFields && cells.size() != kFieldsWithoutTurns && cells.size() != kFieldsWithRotation)
      line.fail("a pair needs 38 fields between blanks, or 36 or 32, not " + std::to_string(cells.size()));
    std::vector<double> values;
    for (std::size_t i = 2; i < cells.size(); ++i) values.push_back(reader.read(line, cells[i]));
    values = inFullLayout(std::move(values));
    const auto image = [&](int side) {
      if (values[side] != std::round(values[side]) || values[side] < 0 || values[side] > 3)
        line.fail("the quarter turns must be 0, 1, 2 or 3");
      return TestImage{imageFolder / trimmed(cells[side]), static_cast<int>(values[side])};
    };
    pairs.add(line, image(0), image(1), poseOf(line, &values[2]));
  }
  reader.finish();
  return pairs.all();
}

std::vector<TestPair> readDataSet(const fs::path& dataSet, const fs::path& imageFolder) {
  if (std::error_code ignored; fs::is_regular_file(dataSet, ignored)) {
    const std::string text = namingFile(dataSet, [&] { return readText(dataSet); });
    const fs::path folder = dataSet.parent_path(), images = imageFolder.empty() ? folder : imageFolder;
    if (const fs::path list = folder / "views.txt"; isViewPairList(text) && fs::exists(list, ignored)) {
      const PosedViews views = namingFile(list, [&] { return parsePosedViews(readText(list)); });
      return namingFile(dataSet, [&] { return parseViewPairs(text, views, images); });
    }
    return namingFile(dataSet, [&] {
      return isPairTable(text) ? parsePairTable(text, folder, images) : parsePoseList(text, images);
    });
  }
  std::vector<TestPair> pairs;
  for (const Sequence& sequence : findSequences(dataSet)) {
    for (const Sequence::View& view : sequence.others) {
      pairs.push_back({sequence.name + "-1-" + std::to_string(view.number),
                       sequence.name,
                       view.number,
                       {sequence.first},
                       {view.image},
                       view.homography,
                       readMatrix(view.homography)});
    }
  }
  return pairs;
}

}  // namespace affmatch::detail
