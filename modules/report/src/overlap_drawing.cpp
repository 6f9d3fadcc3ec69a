#include "affmatch/geometry/crossings.hpp"
#include "affmatch/geometry/overlap.hpp"
#include "affmatch/report/report.hpp"
#include "base/numeric.hpp"
#include "io/text.hpp"

namespace affmatch {
namespace {

// In the drawing's pixels.
constexpr double kSide = 640;
constexpr double kMargin = 40;
constexpr double kLabelHeight = 40;

std::string number(double value) { return detail::formatNumber(static_cast<float>(value)); }

std::string attribute(const std::string& name, double value) { return " " + name + "=\"" + number(value) + "\""; }

}  // namespace

std::string drawOverlap(const Ellipse& first, const Ellipse& second) {
  // Browsers draw in single precision, so the coordinates are made small here.
  const Eigen::Vector2d low = first.boundingBox().min.cwiseMin(second.boundingBox().min);
  const Eigen::Vector2d high = first.boundingBox().max.cwiseMax(second.boundingBox().max);
  const double scale = (kSide - 2 * kMargin) / (high - low).maxCoeff();
  const double height = scale * (high - low).y() + 2 * kMargin;
  const auto place = [&](const Eigen::Vector2d& p) -> Eigen::Vector2d {
    return scale * (p - (low + high) / 2) + Eigen::Vector2d(kSide, height) / 2;
  };
  const auto shape = [&](const Ellipse& ellipse, const std::string& style) {
    const Eigen::Vector2d centre = place(ellipse.centre());
    return "<ellipse" + attribute("rx", scale * ellipse.a()) + attribute("ry", scale * ellipse.b()) +
           " transform=\"translate(" + number(centre.x()) + " " + number(centre.y()) + ") rotate(" +
           number(ellipse.theta() * 180 / detail::kPi) + ")\" " + style + "/>\n";
  };

  const Intersection intersection = intersect(first, second);
  std::string svg = R"(<svg xmlns="http://www.w3.org/2000/svg")" + attribute("width", kSide) +
                    attribute("height", height + kLabelHeight) +
                    R"( font-family="sans-serif" font-size="15">)"
                    "\n"
                    R"(<rect width="100%" height="100%" fill="white"/>)"
                    "\n";
  svg += "<clipPath id=\"first\">" + shape(first, "") + "</clipPath>\n";
  svg += "<g clip-path=\"url(#first)\">" + shape(second, R"(fill="#cdbff0")") + "</g>\n";
  svg += shape(first, R"(fill="none" stroke="#1769c2" stroke-width="2")");
  svg += shape(second, R"(fill="none" stroke="#d9580d" stroke-width="2")");
  for (const Crossing& crossing : intersection.crossings) {
    const Eigen::Vector2d point = place(crossing.point);
    svg += "<circle" + attribute("cx", point.x()) + attribute("cy", point.y()) + R"( r="5" stroke="black" fill=")" +
           (crossing.tangent ? "white" : "black") + "\"><title>" + (crossing.tangent ? "tangent" : "crossing") +
           " at " + number(crossing.point.x()) + ", " + number(crossing.point.y()) + "</title></circle>\n";
  }
  svg += "<text" + attribute("x", kSide / 2) + attribute("y", height + kLabelHeight / 3) + R"( text-anchor="middle">)" +
         toString(intersection.relation) + ": area " + number(intersectionArea(first, second)) + ", Jaccard index " +
         number(overlapRatio(first, second)) + "</text>\n</svg>\n";
  return svg;
}

}  // namespace affmatch
