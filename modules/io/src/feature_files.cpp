#include "affmatch/io/feature_files.hpp"

#include <numeric>
#include <opencv2/core.hpp>

#include "files/read_file.hpp"
#include "io/json.hpp"
#include "io/parsers.hpp"
#include "io/text.hpp"

namespace affmatch {
namespace {

using detail::formatNumber;
using detail::Json;

constexpr std::size_t kEllipseValues = 5;

/// As bytes if all values are, as SIFT's usually are; else as floats.
cv::Mat toDescriptors(const std::vector<float>& values, std::size_t rows) {
  if (values.empty()) return {};
  const bool bytes =
      std::all_of(values.begin(), values.end(), [](float v) { return v >= 0 && v <= 255 && v == std::floor(v); });
  cv::Mat descriptors;
  cv::Mat(values).reshape(1, static_cast<int>(rows)).convertTo(descriptors, bytes ? CV_8U : CV_32F);
  return descriptors;
}

float toFloat(double value) {
  return std::abs(value) <= std::numeric_limits<float>::max() ? static_cast<float>(value)
                                                              : std::numeric_limits<float>::infinity();
}

double headerValue(const std::vector<detail::NumberRow>& rows, std::size_t index, const std::string& meaning) {
  if (rows.size() <= index) throw std::runtime_error("not a region file: " + meaning + " is missing");
  const auto& [line, values] = rows[index];
  if (values.size() != 1 || values[0] < 0 || values[0] != std::floor(values[0])) {
    line.fail("expected " + meaning + ", one whole number");
  }
  return values[0];
}

Features parseOxford(std::string_view text) {
  const std::vector<detail::NumberRow> rows = detail::numberRows(text);
  const double stated = headerValue(rows, 0, "the descriptor length");
  const double length = stated > 1 ? stated : 0;
  const double count = headerValue(rows, 1, "the number of regions");
  if (count != static_cast<double>(rows.size() - 2)) {
    rows[1].line.fail("the count is " + formatNumber(count) + " but " + std::to_string(rows.size() - 2) +
                      " rows follow");
  }

  Features features;
  features.oriented = false;
  std::vector<float> descriptors;
  for (auto row = rows.begin() + 2; row != rows.end(); ++row) {
    const auto& [line, v] = *row;
    if (static_cast<double>(v.size()) != kEllipseValues + length) {
      line.fail("expected " + formatNumber(kEllipseValues + length) + " numbers, found " + std::to_string(v.size()));
    }
    try {
      const Eigen::Matrix2d shape = (Eigen::Matrix2d() << v[2], v[3], v[3], v[4]).finished();
      features.frames.push_back(Ellipse::fromShapeMatrix({v[0], v[1]}, shape).scaled(1 / kRegionMagnification).frame());
    } catch (const std::invalid_argument& error) {
      line.fail(error.what());
    }
    std::transform(v.begin() + kEllipseValues, v.end(), std::back_inserter(descriptors), toFloat);
  }
  features.descriptors = toDescriptors(descriptors, features.frames.size());
  return features;
}

Features parseJson(std::string_view text) {
  constexpr int kMaxDepth = 8;
  const Json json = Json::parse(text, [](int depth, Json::parse_event_t /*event*/, Json& /*value*/) {
    if (depth > kMaxDepth) throw std::runtime_error("not a feature file: it is nested too deeply");
    return true;
  });
  if (json.at("format") != detail::kJsonFormat) {
    throw std::runtime_error("its format is " + detail::excerpt(json.at("format").dump()) +
                             "; this version reads format 1");
  }
  Features features;
  features.oriented = json.value("oriented", true);
  if (json.contains("image_size")) {
    const auto size = json["image_size"].get<std::array<double, 2>>();
    if (!(std::min(size[0], size[1]) >= 0 && std::max(size[0], size[1]) <= std::numeric_limits<int>::max())) {
      throw std::runtime_error("the image's size is out of range");
    }
    features.imageSize = cv::Size2d(size[0], size[1]);
  }
  std::vector<float> descriptors;
  const Json& list = json.at("features");
  for (const Json& feature : list) {
    const auto m = feature.at("frame").get<std::array<std::array<double, 3>, 2>>();
    features.frames.push_back(
        {{m[0][2], m[1][2]}, (Eigen::Matrix2d() << m[0][0], m[0][1], m[1][0], m[1][1]).finished()});
    if (feature.contains("response")) features.responses.push_back(toFloat(feature["response"].get<double>()));
    const auto descriptor = feature.value("descriptor", std::vector<double>());
    if (descriptors.size() != descriptor.size() * (features.frames.size() - 1)) {
      throw std::runtime_error("the descriptor of feature " + std::to_string(features.frames.size() - 1) +
                               " has another length");
    }
    std::transform(descriptor.begin(), descriptor.end(), std::back_inserter(descriptors), toFloat);
  }
  features.descriptors = toDescriptors(descriptors, features.frames.size());
  return features;
}

std::string descriptorText(const cv::Mat& descriptors, int row, char separator) {
  std::string text;
  for (int i = 0; i < descriptors.cols; ++i) {
    if (i > 0) text += separator;
    text += descriptors.depth() == CV_8U ? std::to_string(descriptors.at<uchar>(row, i))
                                         : formatNumber(descriptors.at<float>(row, i));
  }
  return text;
}

std::string toOxford(const Features& features) {
  const cv::Mat& descriptors = features.descriptors;
  if (descriptors.cols == 1) throw std::invalid_argument("an Oxford file cannot hold descriptors of length 1");
  std::vector<int> rows(features.frames.size());
  std::iota(rows.begin(), rows.end(), 0);
  if (descriptors.empty() && features.oriented) rows = firstFrameOfEachRegion(features);
  std::string text =
      (descriptors.empty() ? "1.0" : std::to_string(descriptors.cols)) + "\n" + std::to_string(rows.size()) + "\n";
  for (const int i : rows) {
    const Ellipse ellipse = Ellipse::fromFrame(features.frames[i], kRegionMagnification);
    const Eigen::Matrix2d shape = ellipse.shapeMatrix();
    for (const double value : {ellipse.centre().x(), ellipse.centre().y(), shape(0, 0), shape(0, 1)}) {
      text += formatNumber(value) + " ";
    }
    text += formatNumber(shape(1, 1)) + (descriptors.empty() ? "" : " " + descriptorText(descriptors, i, ' ')) + "\n";
  }
  return text;
}

/// One feature a line.
std::string toJson(const Features& features) {
  std::string text = detail::toText({{"format", detail::kJsonFormat},
                                     {"image_size", {features.imageSize.width, features.imageSize.height}},
                                     {"oriented", features.oriented}});
  text.back() = ',';
  text += "\"features\":[";
  for (std::size_t i = 0; i < features.frames.size(); ++i) {
    text += (i > 0 ? ",\n" : "\n") + ("{\"frame\":" + detail::rowsToJson(detail::toMatrix(features.frames[i])).dump());
    if (!features.responses.empty() && std::isfinite(features.responses[i])) {
      text += ",\"response\":" + formatNumber(features.responses[i]);
    }
    if (!features.descriptors.empty()) {
      text += ",\"descriptor\":[" + descriptorText(features.descriptors, static_cast<int>(i), ',') + "]";
    }
    text += "}";
  }
  return text + "\n]}\n";
}

}  // namespace

Features detail::parseFeatures(std::string_view text) {
  const std::size_t start = text.find_first_not_of(" \t\n");
  try {
    Features features = start != std::string_view::npos && text[start] == '{' ? parseJson(text) : parseOxford(text);
    validate(features);
    return features;
  } catch (const Json::exception& error) {
    const std::string message = error.what();  // "[json.exception.kind.number] cause"
    throw std::runtime_error("not a feature file: " + message.substr(message.find(']') + 2));
  }
}

Features readFeatures(const std::filesystem::path& path) {
  return detail::namingFile(path, [&] { return detail::parseFeatures(detail::readText(path)); });
}

std::string formatFeatures(const Features& features, FeatureFormat format) {
  validate(features);
  return format == FeatureFormat::Oxford ? toOxford(features) : toJson(features);
}

void writeFeatures(const std::filesystem::path& path, const Features& features, FeatureFormat format) {
  writeFile(path, formatFeatures(features, format));
}

}  // namespace affmatch
