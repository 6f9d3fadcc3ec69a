#include <opencv2/imgproc.hpp>

#include "affmatch/report/report.hpp"
#include "io/json.hpp"
#include "picture.hpp"
#include "report/html.hpp"

namespace affmatch {
namespace {

constexpr const char* kRegistrationBody =
#include "registration_page.html.inc"
    ;
constexpr const char* kRegistrationScript =
#include "registration_page.js.inc"
    ;

const cv::Scalar kEmptyTint(160, 40, 255, 90);
const cv::Scalar kFilledTint(10, 214, 255, 130);

cv::Mat1f rampFrom(int first, int count) {
  cv::Mat1f ramp(1, count);
  for (int i = 0; i < count; ++i) ramp(i) = static_cast<float>(first + i);
  return ramp;
}

cv::Mat coloured(const cv::Mat& values, double least, double most) {
  cv::Mat levels;
  const double gain = 255 / std::max(most - least, 1.0);
  values.convertTo(levels, CV_8U, gain, -gain * least);
  cv::Mat colours;
  cv::applyColorMap(levels, colours, cv::COLORMAP_VIRIDIS);
  return colours;
}

/// The hue is the direction, and the saturation the magnitude over `most`, as in pictures of optical flow.
cv::Mat flowColours(const std::array<cv::Mat, 2>& offsets, double most) {
  cv::Mat magnitude, degrees, colours;
  cv::cartToPolar(offsets[0], offsets[1], magnitude, degrees, true);
  cv::merge(std::vector<cv::Mat>{degrees, cv::min(magnitude / most, 1), cv::Mat1f(degrees.size(), 1.0F)}, colours);
  cv::cvtColor(colours, colours, cv::COLOR_HSV2BGR);
  colours.convertTo(colours, CV_8U, 255);
  return colours;
}

/// The key to those colours. Its middle is no motion.
cv::Mat colourWheel() {
  constexpr int kRadius = 32;
  const cv::Mat1f along = cv::repeat(rampFrom(-kRadius, 2 * kRadius + 1), 2 * kRadius + 1, 1);
  return flowColours({along, cv::Mat(along.t())}, kRadius);
}

/// The fixed image in magenta and the warped one in green, so that what is aligned is grey.
cv::Mat overlayOf(const cv::Mat& fixed, const cv::Mat& warped) {
  cv::Mat first, second, both;
  cv::cvtColor(fixed, first, cv::COLOR_BGR2GRAY);
  cv::cvtColor(warped, second, cv::COLOR_BGR2GRAY);
  cv::merge(std::vector{first, second, first}, both);
  return both;
}

}  // namespace

std::string registrationReport(const cv::Mat& fixed, const cv::Mat& moving, const Registration& registration,
                               const std::string& fixedName, const std::string& movingName) {
  const cv::Mat3b below = detail::toPicture(fixed, detail::kMaxPageSide).pixels;
  const auto reduced = [&](const cv::Mat& image, int method) {
    cv::Mat small;
    cv::resize(image, small, below.size(), 0, 0, method);
    return small;
  };
  const WarpedImage warped =
      warpImage(registration, detail::toPicture(moving, std::max(moving.cols, moving.rows)).pixels);
  const cv::Mat filled = warped.mask == kWarpFilled;
  cv::Mat marks(below.size(), CV_8UC4, kEmptyTint);
  marks.setTo(kFilledTint, reduced(filled, cv::INTER_NEAREST));
  const cv::Mat known = reduced(registration.known, cv::INTER_NEAREST);
  std::array<cv::Mat, 2> offsets;
  cv::split(reduced(registration.field, cv::INTER_NEAREST), offsets.data());
  cv::Mat size;
  cv::magnitude(offsets[0], offsets[1], size);
  double least = 0;
  double most = 0;
  cv::minMaxLoc(size, &least, &most, nullptr, nullptr, known);
  most = std::max(most, least + 1);
  const cv::Mat aligned = reduced(warped.pixels, cv::INTER_AREA);

  detail::Json page{{"fixedName", fixedName},
                    {"movingName", movingName},
                    {"matches", registration.matches.matches.size()},
                    {"known", cv::mean(registration.known)[0] / 255},
                    {"filled", cv::mean(filled)[0] / 255},
                    {"confidence", registration.matches.confidence},
                    {"least", least},
                    {"most", most},
                    {"warnings", detail::warningsToJson(registration.matches.warnings)},
                    {"fixed", detail::toDataUrl(below)},
                    {"warped", detail::toDataUrl(aligned)},
                    {"overlay", detail::toDataUrl(overlayOf(below, aligned))},
                    {"direction", detail::toDataUrl(flowColours(offsets, most).setTo(0, known == 0))},
                    {"wheel", detail::toDataUrl(colourWheel())},
                    {"field", detail::toDataUrl(coloured(size, least, most).setTo(0, known == 0))},
                    {"unknown", detail::toDataUrl(marks.setTo(0, known))},
                    {"colours", detail::toDataUrl(coloured(rampFrom(0, 256), 0, 255))}};
  return detail::htmlPage("affmatch: registration", kRegistrationBody, detail::toText(page), kRegistrationScript);
}

}  // namespace affmatch
