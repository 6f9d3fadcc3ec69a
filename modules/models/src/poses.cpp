#include "poses.hpp"

#include <Eigen/Dense>

#include "minimal_solvers.hpp"

namespace affmatch::detail {
namespace {

constexpr double kDegreesPerRadian = 180 / kPi;

}  // namespace

Eigen::Vector3d rayOf(const Eigen::Vector2d& pixel, const Camera& camera) {
  return camera.matrix.triangularView<Eigen::Upper>().solve(Eigen::Vector3d(pixel.homogeneous())).normalized();
}

Eigen::Matrix3d crossMatrix(const Eigen::Vector3d& v) {
  return (Eigen::Matrix3d() << 0, -v.z(), v.y(), v.z(), 0, -v.x(), -v.y(), v.x(), 0).finished();
}

Eigen::Matrix3d toPixels(const Eigen::Matrix3d& essential, const CameraPair& cameras) {
  return cameras.b.matrix.inverse().transpose() * essential * cameras.a.matrix.inverse();
}

bool liesBehind(const Correspondence& c, const RelativePose& pose, const CameraPair& cameras, double slack) {
  const Eigen::Vector3d rayA = pose.rotation * rayOf(c.a, cameras.a);
  const Eigen::Vector3d rayB = rayOf(c.b, cameras.b);
  const Eigen::Vector3d normal = rayA.cross(rayB);
  const double parallel = square(slack / cameras.b.matrix(0, 0)) * std::abs(c.pixelInB.determinant());
  if (normal.squaredNorm() < parallel && rayA.dot(rayB) > 0) return false;
  return rayB.cross(pose.translation).dot(normal) < 0 || rayA.cross(pose.translation).dot(normal) < 0;
}

RelativePose poseFrom(const Eigen::Matrix3d& fundamental, const Points& points, const CameraPair& cameras) {
  constexpr std::size_t kVoters = 200;
  const Eigen::JacobiSVD<Eigen::Matrix3d> svd(cameras.b.matrix.transpose() * fundamental * cameras.a.matrix,
                                              Eigen::ComputeFullU | Eigen::ComputeFullV);
  const Eigen::Matrix3d quarterTurn = (Eigen::Matrix3d() << 0, -1, 0, 1, 0, 0, 0, 0, 1).finished();
  RelativePose best;
  std::size_t fewestBehind = points.size() + 1;
  for (int choice = 0; choice < 4; ++choice) {
    Eigen::Matrix3d rotation = svd.matrixU() * (choice < 2 ? quarterTurn : Eigen::Matrix3d(quarterTurn.transpose())) *
                               svd.matrixV().transpose();
    if (rotation.determinant() < 0) rotation = -rotation;
    const Eigen::Vector3d translation = (choice % 2 == 0 ? 1 : -1) * svd.matrixU().col(2);
    const RelativePose pose{crossMatrix(translation) * rotation, rotation, translation};
    std::size_t behind = 0;
    for (std::size_t i = 0; i < points.size(); i += points.size() / kVoters + 1)
      behind += liesBehind(points[i], pose, cameras, 0) ? 1 : 0;
    if (behind < fewestBehind) std::tie(best, fewestBehind) = std::pair(pose, behind);
  }
  return best;
}

Eigen::Matrix3d bestRotation(const Points& points, const CameraPair& cameras) {
  Eigen::Matrix3d products = Eigen::Matrix3d::Zero();
  for (const Correspondence& c : points)
    products += c.share * rayOf(c.b, cameras.b) * rayOf(c.a, cameras.a).transpose();
  return solveRotation(products);
}

double degreesBetween(const Eigen::Matrix3d& first, const Eigen::Matrix3d& second) {
  return kDegreesPerRadian * Eigen::AngleAxisd(first * second.transpose()).angle();
}

double degreesBetween(const Eigen::Vector3d& first, const Eigen::Vector3d& second) {
  return kDegreesPerRadian * std::atan2(first.cross(second).norm(), first.dot(second));
}

double degreesBetween(const RelativePose& first, const RelativePose& second) {
  return std::max(degreesBetween(first.rotation, second.rotation),
                  degreesBetween(first.translation, second.translation));
}

}  // namespace affmatch::detail
