// glue-factory's newer data sets: pairs.txt has two names a line, and views.txt has each image's camera and pose.
#include "benchmark/posed_views.hpp"

#include "io/parsers.hpp"
#include "io/text.hpp"
#include "models/residuals.hpp"

namespace affmatch::detail {
namespace {

constexpr std::size_t kPoseNumbers = 12;       // a rotation by rows, and a translation
constexpr std::size_t kLeastCameraFields = 6;  // COLMAP's model, the width, the height and three parameters
constexpr double kMaxImageSide = 1e6;          // pixels

/// From the cells that follow the pose.
Eigen::Matrix3d cameraOf(const Line& line, const std::vector<std::string_view>& cells, NumberReader& reader) {
  std::string colmapLine = "1";
  for (const std::string_view cell : cells) colmapLine += " " + std::string(cell);
  const auto side = [&](int i) {
    return static_cast<int>(std::clamp(reader.read(line, cells[i]), 1.0, kMaxImageSide));
  };
  const cv::Size size(side(1), side(2));
  Camera camera;
  try {
    camera = parseCamera(colmapLine, size);
  } catch (const std::exception& error) {
    line.fail(std::string("its camera cannot be read (") + error.what() + ")");
  }
  if (distorts(camera.distortion)) line.fail("its camera has distortion; undistort the images first");
  return camera.matrix;
}

}  // namespace

PosedViews parsePosedViews(std::string_view text) {
  PosedViews views;
  NumberReader reader;
  for (const Line& line : contentLines(text)) {
    const std::vector<std::string_view> cells = splitCells(line.text, ' ');
    if (cells.size() < 1 + kPoseNumbers + kLeastCameraFields)
      line.fail("a view needs a name, a rotation, a translation and a camera in COLMAP's form, between blanks");
    std::array<double, kPoseNumbers> pose{};
    for (std::size_t i = 0; i < pose.size(); ++i) pose[i] = reader.read(line, cells[1 + i]);
    const PosedView view{cameraOf(line, {cells.begin() + 1 + kPoseNumbers, cells.end()}, reader),
                         Eigen::Matrix3d(pose.data()).transpose(),
                         {pose[9], pose[10], pose[11]}};
    requirePose(line, {view.camera, view.camera, view.rotation, view.translation});
    if (!views.emplace(trimmed(cells[0]), view).second) line.fail(excerpt(cells[0]) + " is listed twice");
  }
  reader.finish();
  return views;
}

bool isViewPairList(std::string_view text) {
  const std::vector<Line> lines = contentLines(text);
  return !lines.empty() && splitCells(lines[0].text, ' ').size() == 2;
}

std::vector<TestPair> parseViewPairs(std::string_view text, const PosedViews& views,
                                     const std::filesystem::path& imageFolder) {
  PosedPairs pairs;
  for (const Line& line : contentLines(text)) {
    const std::vector<std::string_view> names = splitCells(line.text, ' ');
    if (names.size() != 2) line.fail("a pair needs two names, not " + std::to_string(names.size()));
    const auto viewOf = [&](std::string_view name) -> const PosedView& {
      const auto found = views.find(std::string(trimmed(name)));
      if (found == views.end()) line.fail(excerpt(name) + " is not in views.txt");
      return found->second;
    };
    const PosedView &a = viewOf(names[0]), &b = viewOf(names[1]);
    if (&a == &b) line.fail("it names one image twice");
    const Eigen::Matrix3d rotation = b.rotation * a.rotation.transpose();
    pairs.add(line, {imageFolder / trimmed(names[0])}, {imageFolder / trimmed(names[1])},
              {a.camera, b.camera, rotation, b.translation - rotation * a.translation});
  }
  return pairs.all();
}

}  // namespace affmatch::detail
