#include <opencv2/imgproc.hpp>

#include "affmatch/report/report.hpp"
#include "base/numeric.hpp"
#include "picture.hpp"

namespace affmatch {
namespace {

constexpr int kMaxSide = 1400;  // pixels, of each image
constexpr int kGap = 12;
constexpr int kCaptionHeight = 34;
constexpr int kMinCanvasWidth = 420;  // room for the caption
constexpr double kDimming = 0.85;     // these two, so that the regions' colours stand out
constexpr double kSaturation = 0.7;
constexpr int kDashLength = 8;    // pixels
constexpr int kFractionBits = 4;  // OpenCV draws at fixed-point positions
constexpr int kOutlinePoints = 32;
constexpr int kPixelsPerDotSide = 900;     // a picture this wide gets larger dots
constexpr double kMaxEllipseShare = 0.06;  // of the picture's longer side, as a radius
constexpr double kLineSpacing = 0.3;       // of the picture's longer side, between the ends of joining lines
constexpr double kFarOutside = 1e6;        // pixels; keeps fixed-point positions in range
const cv::Scalar kBackground(28, 24, 22);
const cv::Scalar kText(235, 235, 235);

/// One image's place on the canvas.
class Pane {
 public:
  Pane(const detail::Picture& picture, cv::Mat3b& canvas, cv::Point origin)
      : view_(canvas(cv::Rect(origin, picture.pixels.size()))),
        origin_(origin),
        scale_(picture.scale),
        used_(view_.size(), 0) {
    cv::Mat grey;
    cv::cvtColor(picture.pixels, grey, cv::COLOR_BGR2GRAY);
    cv::cvtColor(grey, grey, cv::COLOR_GRAY2BGR);
    cv::addWeighted(picture.pixels, kDimming * kSaturation, grey, kDimming * (1 - kSaturation), 0, view_);
  }

  /// In fixed point, from the pane's corner.
  cv::Point place(const Eigen::Vector2d& point) const {
    const auto along = [&](int axis) {
      return cvRound(std::clamp((point[axis] + 0.5) * scale_[axis] - 0.5, -kFarOutside, kFarOutside) *
                     (1 << kFractionBits));
    };
    return {along(0), along(1)};
  }
  cv::Point placeOnCanvas(const Eigen::Vector2d& point) const { return place(point) + origin_ * (1 << kFractionBits); }
  double longSide() const { return std::max(view_.cols / scale_[0], view_.rows / scale_[1]); }

  void dot(const Eigen::Vector2d& point, const cv::Scalar& colour) {
    const cv::Point pixel = place(point) / (1 << kFractionBits);
    cv::rectangle(view_, pixel, pixel + cv::Point(1, 1) * (view_.cols / kPixelsPerDotSide), colour);
  }

  void polygon(const std::vector<cv::Point>& corners, const cv::Scalar& colour, int thickness = 1) {
    cv::polylines(view_, corners, true, colour, thickness, cv::LINE_AA, kFractionBits);
  }

  void dashed(const std::vector<Eigen::Vector2d>& corners) {
    int along = 0;
    for (std::size_t i = 0; i < corners.size(); ++i) {
      cv::LineIterator line(view_, place(corners[i]) / (1 << kFractionBits),
                            place(corners[(i + 1) % corners.size()]) / (1 << kFractionBits));
      for (int k = 0; k < line.count; ++k, ++line)
        cv::circle(view_, line.pos(), 1, along++ / kDashLength % 2 == 0 ? kText : kBackground, cv::FILLED);
    }
  }

  std::vector<cv::Point> outline(const Frame& frame) const {
    std::vector<cv::Point> points;
    points.reserve(kOutlinePoints);
    for (int i = 0; i < kOutlinePoints; ++i) {
      const double angle = 2 * detail::kPi * i / kOutlinePoints;
      points.push_back(
          place(frame.centre + kRegionMagnification * frame.axes * Eigen::Vector2d(std::cos(angle), std::sin(angle))));
    }
    return points;
  }

  /// Whether the frame's ellipse is of a modest size, and clear of those drawn by `ellipse`.
  bool hasRoomFor(const Frame& frame) const {
    if (kRegionMagnification * frame.axes.norm() > kMaxEllipseShare * longSide()) return false;
    std::vector<cv::Point> points = outline(frame);
    points.push_back(place(frame.centre));
    return std::none_of(points.begin(), points.end(), [&](const cv::Point& fixed) {
      const cv::Point point = fixed / (1 << kFractionBits);
      return cv::Rect({}, used_.size()).contains(point) && used_(point) != 0;
    });
  }

  void ellipse(const Frame& frame, const cv::Scalar& colour) {
    polygon(outline(frame), colour);
    cv::fillConvexPoly(used_, outline({frame.centre, kClearance * frame.axes}), 1, cv::LINE_8, kFractionBits);
  }

 private:
  static constexpr double kClearance = 1.5;  // of a drawn ellipse: the room that stays free around it

  cv::Mat3b view_;
  cv::Point origin_;
  cv::Vec2d scale_;
  cv::Mat1b used_;
};

cv::Mat3b canvasWithCaption(cv::Size content, const std::string& caption) {
  cv::Mat3b canvas(content.height + kCaptionHeight, std::max(content.width, kMinCanvasWidth));
  canvas.setTo(kBackground);
  cv::putText(canvas, caption, {kGap, canvas.rows - kGap}, cv::FONT_HERSHEY_SIMPLEX, 0.55, kText, 1, cv::LINE_AA);
  return canvas;
}

std::string captionFor(const MatchResult& result) {
  const std::string others = result.alternatives.empty() ? "" : "; dashed: other motions";
  if (result.matches.empty()) return "no matches" + others;
  return std::to_string(result.matches.size()) + " matches in " + std::to_string(result.regions.size()) +
         (result.regions.size() == 1 ? " region" : " regions") +
         (result.model ? std::string(", ") + toString(result.model->kind) : "") + others;
}

}  // namespace

cv::Mat drawMatches(const cv::Mat& imageA, const cv::Mat& imageB, const MatchResult& result) {
  const detail::Picture a = detail::toPicture(imageA, kMaxSide);
  const detail::Picture b = detail::toPicture(imageB, kMaxSide);
  cv::Mat3b canvas = canvasWithCaption({a.pixels.cols + kGap + b.pixels.cols, std::max(a.pixels.rows, b.pixels.rows)},
                                       captionFor(result));
  Pane left(a, canvas, {0, 0});
  Pane right(b, canvas, {a.pixels.cols + kGap, 0});

  std::vector<const Match*> largestFirst;
  for (const Match& match : result.matches) {
    left.dot(match.a.centre, detail::regionColour(match.region));
    right.dot(match.b.centre, detail::regionColour(match.region));
    largestFirst.push_back(&match);
  }
  // Detected regions have shapes of their own to show.
  std::stable_sort(largestFirst.begin(), largestFirst.end(), [](const Match* p, const Match* q) {
    return std::pair(q->kind, detail::preciseDeterminant(p->a.axes)) >
           std::pair(p->kind, detail::preciseDeterminant(q->a.axes));
  });
  std::vector<const Match*> joined;
  for (const Match* match : largestFirst) {
    if (!left.hasRoomFor(match->a) || !right.hasRoomFor(match->b)) continue;
    const cv::Scalar colour = detail::regionColour(match->region);
    left.ellipse(match->a, colour);
    right.ellipse(match->b, colour);
    const auto crowds = [&](const Match* other) {
      return other->region == match->region &&
             (other->b.centre - match->b.centre).norm() < kLineSpacing * right.longSide();
    };
    if (std::none_of(joined.begin(), joined.end(), crowds)) joined.push_back(match);
  }
  for (const Match* match : joined) {
    cv::line(canvas, left.placeOnCanvas(match->a.centre), right.placeOnCanvas(match->b.centre), kText, 1, cv::LINE_AA,
             kFractionBits);
  }
  for (const Alternative& other : result.alternatives) {
    left.dashed(other.outlineA);
    right.dashed(other.outlineB);
  }
  for (const Instance& instance : result.instances) {
    std::vector<cv::Point> corners;
    for (const Eigen::Vector2d& corner : instance.outline) corners.push_back(right.place(corner));
    right.polygon(corners, detail::regionColour(instance.regions.empty() ? 0 : instance.regions[0]), 2);
  }
  return canvas;
}

cv::Mat drawFeatures(const cv::Mat& image, const Features& features) {
  const detail::Picture picture = detail::toPicture(image, 2 * kMaxSide);
  const std::vector<int> regions = firstFrameOfEachRegion(features);
  cv::Mat3b canvas = canvasWithCaption(picture.pixels.size(),
                                       std::to_string(regions.size()) + " features at detection scale, by octave");
  Pane pane(picture, canvas, {0, 0});
  for (const int i : regions) {
    const Frame& frame = features.frames[i];
    const int octave = std::max(0, std::ilogb(detail::preciseDeterminant(frame.axes)) / 2);
    // At full magnification, thousands of regions would hide the image.
    pane.polygon(pane.outline({frame.centre, frame.axes / kRegionMagnification}), detail::regionColour(octave));
  }
  return canvas;
}

}  // namespace affmatch
