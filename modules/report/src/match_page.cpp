#include "affmatch/io/results.hpp"
#include "affmatch/report/report.hpp"
#include "io/json.hpp"
#include "picture.hpp"
#include "report/html.hpp"

namespace affmatch {
namespace {

constexpr const char* kMatchBody =
#include "match_page.html.inc"
    ;
constexpr const char* kMatchScript =
#include "two_views.js.inc"
// The page's own script calls that one's at once, so it comes second.
#include "match_page.js.inc"
    ;

detail::Json describeImage(const cv::Mat& image, const std::string& name) {
  return {{"name", name},
          {"width", image.cols},
          {"height", image.rows},
          {"url", detail::toDataUrl(detail::toPicture(image, detail::kMaxPageSide).pixels)}};
}

detail::Json describeCamera(const Eigen::Matrix3d& matrix, const Distortion& lens) {
  return {{"matrix", detail::rowsToJson(matrix)}, {"coefficients", lens.coefficients}, {"fisheye", lens.fisheye}};
}

}  // namespace

std::string matchReport(const cv::Mat& imageA, const cv::Mat& imageB, const MatchResult& result,
                        const std::string& nameA, const std::string& nameB) {
  return matchReport(imageA, imageB, result, nameA, nameB, {});
}

std::string matchReport(const cv::Mat& imageA, const cv::Mat& imageB, const MatchResult& result,
                        const std::string& nameA, const std::string& nameB, const MatchOptions& options) {
  detail::Json page{{"a", describeImage(imageA, nameA)},
                    {"b", describeImage(imageB, nameB)},
                    {"magnification", kRegionMagnification}};
  for (std::size_t region = 0; region < result.regions.size(); ++region) {
    const cv::Vec4i bgr = detail::regionColour(static_cast<int>(region));
    page["colours"].push_back(cv::format("#%02x%02x%02x", bgr[2], bgr[1], bgr[0]));
  }
  if (result.model && result.model->intrinsics) {
    page["a"]["camera"] = describeCamera(result.model->intrinsics->a, {});
    page["b"]["camera"] = describeCamera(result.model->intrinsics->b, {});
  } else if (options.intrinsicsA) {
    const Camera a{*options.intrinsicsA, options.distortionA};
    const Camera b = options.intrinsicsB ? Camera{*options.intrinsicsB, options.distortionB} : a;
    page["a"]["camera"] = describeCamera(a.matrix, a.distortion);
    page["b"]["camera"] = describeCamera(b.matrix, b.distortion);
    for (const Match& match : result.matches) {
      const Eigen::Vector2d inA = undistorted(match.a.centre, a), inB = undistorted(match.b.centre, b);
      page["undistorted"].push_back({inA.x(), inA.y(), inB.x(), inB.y()});
    }
  }
  std::string json = detail::toText(page);
  json.back() = ',';
  return detail::htmlPage("affmatch: matches", kMatchBody, json + "\"result\":" + toJson(result) + "}", kMatchScript);
}

}  // namespace affmatch
