#include "affmatch/io/results.hpp"
#include "affmatch/report/report.hpp"
#include "codecs/codecs.hpp"
#include "io/json.hpp"
#include "picture.hpp"
#include "report/html.hpp"

namespace affmatch {
namespace {

constexpr int kMaxSide = 2400;  // pixels, of an embedded image

constexpr const char* kBody =
#include "match_page.html.inc"
    ;
constexpr const char* kScript =
#include "match_page.js.inc"
    ;

std::string toBase64(std::string_view bytes) {
  constexpr std::string_view kAlphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  for (std::size_t i = 0; i < bytes.size(); i += 3) {
    const std::size_t count = std::min<std::size_t>(3, bytes.size() - i);
    unsigned group = 0;
    for (std::size_t k = 0; k < 3; ++k) group = group << 8 | (k < count ? static_cast<unsigned char>(bytes[i + k]) : 0);
    for (std::size_t k = 0; k < 4; ++k) text += k <= count ? kAlphabet[group >> (18 - 6 * k) & 63] : '=';
  }
  return text;
}

detail::Json describeImage(const cv::Mat& image, const std::string& name) {
  const std::string jpeg = detail::encodeJpeg(detail::toPicture(image, kMaxSide).pixels);
  return {{"name", name},
          {"width", image.cols},
          {"height", image.rows},
          {"url", "data:image/jpeg;base64," + toBase64(jpeg)}};
}

}  // namespace

std::string matchReport(const cv::Mat& imageA, const cv::Mat& imageB, const MatchResult& result,
                        const std::string& nameA, const std::string& nameB) {
  detail::Json page{{"a", describeImage(imageA, nameA)},
                    {"b", describeImage(imageB, nameB)},
                    {"magnification", kRegionMagnification}};
  for (std::size_t region = 0; region < result.regions.size(); ++region) {
    const cv::Vec4i bgr = detail::regionColour(static_cast<int>(region));
    page["colours"].push_back(cv::format("#%02x%02x%02x", bgr[2], bgr[1], bgr[0]));
  }
  std::string json = detail::toText(page);
  json.back() = ',';
  return detail::htmlPage("affmatch: matches", kBody, json + "\"result\":" + toJson(result) + "}", kScript);
}

}  // namespace affmatch
