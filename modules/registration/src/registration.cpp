#include "affmatch/registration/registration.hpp"

#include <Eigen/Geometry>
#include <stdexcept>

#include "affmatch/matching/stages.hpp"
#include "dense_field.hpp"
#include "features/report_progress.hpp"
#include "gaps.hpp"
#include "matching/match_prepared.hpp"
#include "models/residuals.hpp"
#include "register_within.hpp"
#include "rigid_motion.hpp"
#include "threads/parallel.hpp"

namespace affmatch {
namespace {

constexpr double kFieldSeconds = 0.06;  // for each megapixel: filling in the flow, which cannot be skipped

constexpr double kMinValidShare = 0.8;  // of what a homography makes valid; a dense flow with less gives way to it
constexpr double kPlanarRatio = 0.9;    // of inliers, from which a homography explains the matches

bool isMultimodalPlane(const MatchResult& result) {
  std::vector<Match> inliers = result.matches;
  const auto count = static_cast<double>(inliers.size());
  const auto onStructure =
      std::count_if(inliers.begin(), inliers.end(), [](const Match& m) { return m.witness == Witness::Structure; });
  MatchOptions options;
  options.model = Model::Homography;
  return static_cast<double>(onStructure) > count / 2 && !result.mirrored && fitModel(inliers, options) &&
         static_cast<double>(inliers.size()) > kPlanarRatio * count;
}

void applyModel(const Eigen::Matrix3d& matrix, Registration& registration) {
  const double front = matrix.row(2).dot(registration.matches.matches[0].a.centre.homogeneous());
  detail::parallelFor(registration.field.rows, 16, [&](int y) {
    for (int x = 0; x < registration.field.cols; ++x) {
      const Eigen::Vector3d image = matrix * Eigen::Vector3d(x, y, 1);
      const bool seen = image.z() * front > 0;  // and not past the horizon
      const Eigen::Vector2d point = seen ? image.hnormalized() : Eigen::Vector2d(-1, -1);
      registration.field(y, x) = cv::Vec2d(point.x() - x, point.y() - y);
      registration.known(y, x) = 255;
    }
  });
}

/// A pixel reaches half a pixel past its centre. A model also holds where a band has a hole; the others may be whole.
bool shows(const detail::PreparedImage& image, const cv::Point2f& point, bool byModel) {
  const cv::Point2f corner = point + cv::Point2f(0.5F, 0.5F);
  if (!cv::Rect2f({}, image.size()).contains(corner)) return false;
  const cv::Point at(cvFloor(corner.x), cvFloor(corner.y));
  const cv::Mat1b& withData = image.image().withData;
  return image.mask().empty() || image.mask()(at) != 0 || (byModel && !withData.empty() && withData(at) == 0);
}

}  // namespace

Registration detail::registerWithin(const Features& fixed, const Features& moving, const MatchOptions& options,
                                    Deadline& deadline) {
  if (detail::isEpipolar(options.model))
    throw std::invalid_argument(
        "a registration's model must not be fundamental or essential; none suits a non-planar scene");
  if (options.multiInstance) throw std::invalid_argument("a registration has one instance");
  if (!fixed.pixels || !moving.pixels)
    throw std::invalid_argument("a registration needs the pixels; withImage adds them");
  const ThreadLimit threads(options.threads);
  deadline.reserve(kFieldSeconds * fixed.pixels->area() / 1e6);
  Registration registration{matchChecked(fixed, moving, options, deadline), {}, {}, moving.imageSize};
  if (registration.matches.matches.empty()) return registration;

  registration.field.create(fixed.imageSize);
  registration.known.create(fixed.imageSize);
  const std::optional<FittedModel>& model = registration.matches.model;
  if (model) {
    applyModel(model->matrix, registration);
  } else {
    const bool wasCutShort = deadline.wasCutShort();
    const std::optional<RigidMotion> motion = rigidMotionOf(registration.matches);
    if (motion) dropStrayRegions(*motion, std::sqrt(moving.pixels->area()), registration.matches);
    matchInGaps(fixed, moving, options, deadline, registration.matches);
    reportProgress(options.progress, "field", 1);
    computeDenseField(*fixed.pixels, *moving.pixels, motion, deadline, registration);
    if (deadline.wasCutShort() && !wasCutShort)
      registration.matches.warnings.push_back(
          {WarningKind::CutShort,
           "The time limit ended the refinement of the flow. With more time, it is more accurate."});
    if (!fixed.pixels->mask().empty()) registration.known.setTo(0, fixed.pixels->mask() == 0);
  }
  detail::parallelFor(fixed.imageSize.height, 16, [&](int y) {
    for (int x = 0; x < fixed.imageSize.width; ++x) {
      if (!shows(*moving.pixels, cv::Point2f(cv::Point(x, y)) + cv::Point2f(registration.field(y, x)),
                 model.has_value()))
        registration.known(y, x) = 0;
    }
  });
  // In a multimodal pair, the flow is valid only among the matches. A homography that explains them holds everywhere.
  if (!model && isMultimodalPlane(registration.matches) && !deadline.wasCutShort()) {
    MatchOptions planar = options;
    planar.model = Model::Homography;
    if (!planar.guess) planar.guess = guessFrom(registration.matches);
    Registration whole = registerWithin(fixed, moving, planar, deadline);
    if (whole.matches.warnings.empty() &&
        cv::countNonZero(registration.known) < kMinValidShare * cv::countNonZero(whole.known))
      return whole;
  }
  return registration;
}

Registration registerImages(const cv::Mat& fixed, const cv::Mat& moving, const MatchOptions& options,
                            const cv::Mat& fixedMask, const cv::Mat& movingMask) {
  const detail::ThreadLimit threads(options.threads);
  detail::Deadline deadline(options.timeLimit);
  return detail::registerWithin(withImage({}, fixed, fixedMask), withImage({}, moving, movingMask), options, deadline);
}

Registration registerFeatures(const Features& fixed, const Features& moving, const MatchOptions& options) {
  detail::Deadline deadline(options.timeLimit);
  return detail::registerWithin(fixed, moving, options, deadline);
}

}  // namespace affmatch
