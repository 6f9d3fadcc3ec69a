// What the keys of OpenCV's, ROS's and Kalibr's calibration files mean.
#include "calibration.hpp"

#include <algorithm>
#include <map>
#include <optional>
#include <regex>
#include <set>

#include "io/parsers.hpp"
#include "io/text.hpp"

namespace affmatch::detail {
namespace {

enum class Role {
  Matrix,
  Coefficients,
  LensModel,
  Fisheye,
  CameraModel,
  Size,
  Width,
  Height,
  Binning,
  Window,
  Unknown
};

using Roles = std::map<Role, std::vector<KeyedValues>>;

/// The role of a key. A suffix, which is put in `camera`, may say whose it is.
std::optional<Role> roleOf(const KeyedValues& entry, int& camera) {
  static const std::string kSuffix = "(?:(1|left|l)|(2|right|r))?";
  static const std::vector<std::pair<Role, std::regex>> kKeys{
      {Role::Matrix, std::regex("(?:cameramatrix|k|m|mtx|intrinsicmatrix|intrinsics)" + kSuffix)},
      {Role::Coefficients,
       std::regex("(?:d|dist(?:ortion)?(?:s|coeff?s?|coefficients?|params|parameters|matrix|vector)?)" + kSuffix)},
      {Role::LensModel, std::regex("distortionmodel" + kSuffix)},
      {Role::Fisheye, std::regex("fisheye(?:model)?")},
      {Role::CameraModel, std::regex("cameramodel")},
      {Role::Size, std::regex("(?:imagesize|resolution|cameraresolution)" + kSuffix)},
      {Role::Width, std::regex("(?:image)?width")},
      {Role::Height, std::regex("(?:image)?height")},
      {Role::Binning, std::regex("binning[xy]")}};
  // What might change the camera; and what only tells how the calibration was made.
  static const std::regex kSuspect(
      ".*(?:distort|distco|focal|principal|intrinsic|skew|binning|resolution|offset$|crop).*|"
      "(?:camera\\d?\\.)?(?:f[xy]|fl[xy]|c[xy]|pp[xy]|k[1-6]|p[12]|s[1-4]|xi|coeffs)");
  static const std::regex kHarmless(".*(?:fix|std|zero|assume|flag|error|guess|time).*");
  constexpr std::size_t kLongestKey = 60;
  if (entry.key.size() > kLongestKey) return std::nullopt;
  if (entry.parent == "roi") return Role::Window;
  for (const auto& [role, pattern] : kKeys) {
    std::smatch parts;
    if (!std::regex_match(entry.key, parts, pattern)) continue;
    const bool empty = entry.numbers.empty() && entry.sides.empty() && entry.word.empty();
    if (empty && role <= Role::Coefficients) return std::nullopt;  // a heading, or a list of none
    if (role == Role::Matrix && entry.numbers.size() == 1 && entry.key.size() == 2) break;  // k1, the coefficient
    camera = parts.size() < 3 ? camera : parts[1].matched ? 0 : parts[2].matched ? 1 : camera;
    return role;
  }
  const bool projection = entry.numbers.size() == 12 && entry.key[0] == 'p';
  const bool suspect = !entry.numbers.empty() && !projection && std::regex_match(entry.key, kSuspect) &&
                       !std::regex_match(entry.key, kHarmless);
  return suspect ? std::optional(Role::Unknown) : std::nullopt;
}

/// The entries that hold for one of the file's cameras.
Roles rolesFor(const std::vector<KeyedValues>& entries, int which) {
  std::vector<std::tuple<Role, int, const KeyedValues*>> all;
  std::set<int> cameras;
  int section = -1;
  for (const KeyedValues& entry : entries) {
    section += entry.key == "[image]" ? 1 : 0;
    const std::string& parent = entry.parent;
    const bool ofKalibr = parent.size() == 4 && parent.rfind("cam", 0) == 0;
    int camera = ofKalibr ? parent[3] - '0' : parent == "left" ? 0 : parent == "right" ? 1 : section;
    const std::optional<Role> role = roleOf(entry, camera);
    if (role) all.emplace_back(*role, camera, &entry);
    if (role == Role::Matrix) cameras.insert(camera);
  }
  const int chosen =
      cameras.empty() ? -1 : *std::next(cameras.begin(), std::min(which, static_cast<int>(cameras.size()) - 1));
  Roles roles;
  for (const auto& [role, camera, entry] : all) {
    if (camera == chosen || camera < 0 || cameras.size() < 2) roles[role].push_back(*entry);
  }
  if (!roles[Role::Unknown].empty())
    throw std::runtime_error("the key " + excerpt(roles[Role::Unknown][0].key) +
                             " looks like part of a calibration, and is not understood");
  for (const Role role : {Role::Matrix, Role::Coefficients}) {
    for (const KeyedValues& entry : roles[role]) {
      if (&entry != roles[role].data() && entry.numbers != roles[role][0].numbers)
        throw std::runtime_error("it has several different " + excerpt(entry.key) + "; keep only this image's camera");
    }
  }
  return roles;
}

Distortion distortionIn(Roles& roles) {
  static const std::set<std::string> kPlainModels{
      "", "none", "plumb_bob", "rational_polynomial", "radtan", "radial-tangential"};
  Distortion lens;
  for (const KeyedValues& flag : roles[Role::Fisheye])
    lens.fisheye = flag.numbers == std::vector{1.0} || flag.word == "true";
  for (const KeyedValues& model : roles[Role::CameraModel]) {
    if (!model.word.empty() && model.word != "pinhole")
      throw std::runtime_error("the camera model " + excerpt(model.word) + " is not supported");
  }
  for (const KeyedValues& model : roles[Role::LensModel]) {
    lens.fisheye = model.word == "equidistant" || model.word == "equi" || model.word == "fisheye";
    if (!lens.fisheye && kPlainModels.count(model.word) == 0)
      throw std::runtime_error("the distortion model " + excerpt(model.word) + " is not supported");
  }
  if (roles[Role::Coefficients].empty()) return lens;
  const KeyedValues& entry = roles[Role::Coefficients][0];
  std::vector<double> values = entry.numbers;
  double expected = 1;
  for (const double side : entry.sides) expected *= side;
  if ((!entry.sides.empty() && expected != static_cast<double>(values.size())) || !entry.word.empty())
    throw std::runtime_error("the distortion coefficients are damaged or cut off");
  while (!values.empty() && values.back() == 0) values.pop_back();
  if (values.size() > (lens.fisheye ? 4 : lens.coefficients.size()))
    throw std::runtime_error("it has too many distortion coefficients: up to 8 are supported, or 4 of a fisheye");
  std::copy(values.begin(), values.end(), lens.coefficients.begin());
  return lens;
}

Eigen::Matrix3d cameraMatrixIn(const KeyedValues& entry) {
  const std::vector<double>& v = entry.numbers;
  if (v.size() == 4 && entry.key == "intrinsics" && entry.sides.empty())
    return (Eigen::Matrix3d() << v[0], 0, v[2], 0, v[1], v[3], 0, 0, 1).finished();
  if (v.size() != 9) throw std::runtime_error("the camera matrix has " + std::to_string(v.size()) + " numbers, not 9");
  return Eigen::Map<const Eigen::Matrix3d>(v.data()).transpose();
}

/// ROS's matrix is for the whole sensor. The image is a window of that, and then binned. 0 means neither.
void applyWindow(Roles& roles, Calibration& calibration) {
  std::map<std::string, double> value;
  for (const Role role : {Role::Window, Role::Binning}) {
    for (const KeyedValues& entry : roles[role]) value[entry.key] = entry.numbers.empty() ? 0 : entry.numbers[0];
  }
  if (value["width"] > 0 && value["height"] > 0) calibration.size = {value["width"], value["height"]};
  const double x = 1 / std::max(1.0, value["binningx"]), y = 1 / std::max(1.0, value["binningy"]);
  Eigen::Matrix3d& matrix = calibration.camera.matrix;
  matrix.topRightCorner<2, 1>() -= Eigen::Vector2d(value["xoffset"], value["yoffset"]);
  matrix = (Eigen::Matrix3d() << x, 0, (x - 1) / 2, 0, y, (y - 1) / 2, 0, 0, 1).finished() * matrix;
  calibration.size = {calibration.size.width * x, calibration.size.height * y};
}

}  // namespace

Calibration calibrationFromKeys(std::string_view text, int which) {
  Roles roles = rolesFor(parseKeyedValues(text), which);
  Calibration calibration{
      {roles[Role::Matrix].empty() ? parseMatrix(text) : cameraMatrixIn(roles[Role::Matrix][0]), distortionIn(roles)}};
  std::vector<double> size;
  for (const Role role : {Role::Size, Role::Width, Role::Height}) {
    if (!roles[role].empty()) size.insert(size.end(), roles[role][0].numbers.begin(), roles[role][0].numbers.end());
  }
  if (size.size() == 1) throw std::runtime_error("the image's size needs a width and a height");
  if (size.size() >= 2) calibration.size = {size[0], size[1]};
  applyWindow(roles, calibration);
  return calibration;
}

}  // namespace affmatch::detail
