#include "features/prepared_image.hpp"

#include <opencv2/core.hpp>

#include "imaging/line_segments.hpp"

namespace affmatch::detail {
namespace {

constexpr double kBorderMargin = 2;  // in detection scales
constexpr double kRegionsAtOneMegapixel = 3000;
constexpr double kMinDefaultRegions = 2000;
constexpr double kMaxDefaultRegions = 12000;

}  // namespace

bool PreparedImage::contains(const Eigen::Vector2d& point) const {
  if (!(point.x() >= 0 && point.y() >= 0 && point.x() <= size().width - 1 && point.y() <= size().height - 1))
    return false;
  const cv::Mat1b& inside = mask();
  if (inside.empty()) return true;
  // All four pixels around it, so that the point is inside however a caller rounds.
  const cv::Point low(cvFloor(point.x()), cvFloor(point.y()));
  const cv::Point high(cvCeil(point.x()), cvCeil(point.y()));
  return inside(low) != 0 && inside(high) != 0 && inside(low.y, high.x) != 0 && inside(high.y, low.x) != 0;
}

bool PreparedImage::holds(const Frame& region) const {
  const Eigen::Array2d reach = kBorderMargin * region.axes.rowwise().norm();
  const Eigen::Array2d last(size().width - 1, size().height - 1);
  return (region.centre.array() >= reach).all() && (region.centre.array() + reach <= last).all() &&
         contains(region.centre);
}

const StructureField& PreparedImage::structure() const {
  structureMade_.call([&] { structure_.emplace(image_, pyramid_); });
  return *structure_;  // NOLINT(bugprone-unchecked-optional-access): made just above
}

const Features& PreparedImage::viewFeatures(const SynthesisedViews* rendered) const {
  viewsMade_.call(
      [&] { views_ = rendered != nullptr ? rendered->tiltedFeatures() : SynthesisedViews(*this).tiltedFeatures(); });
  return views_;
}

const std::vector<std::array<Eigen::Vector2d, 2>>& PreparedImage::lineSegments() const {
  segmentsMade_.call([&] { segments_ = findLineSegments(pyramid_); });
  return segments_;
}

int defaultRegionCount(double pixels) {
  // Growing with the side rather than the area keeps the all-pairs descriptor search linear in the pixels.
  const double count = kRegionsAtOneMegapixel * std::sqrt(pixels / 1e6);
  return static_cast<int>(std::clamp(count, kMinDefaultRegions, kMaxDefaultRegions));
}

void append(Features& features, const Features& more) {
  features.frames.insert(features.frames.end(), more.frames.begin(), more.frames.end());
  features.responses.insert(features.responses.end(), more.responses.begin(), more.responses.end());
  if (more.descriptors.empty()) return;
  cv::Mat joined = more.descriptors;  // never grown in place: other copies share the rows
  if (!features.descriptors.empty()) cv::vconcat(features.descriptors, more.descriptors, joined = cv::Mat());
  features.descriptors = joined;
}

}  // namespace affmatch::detail
