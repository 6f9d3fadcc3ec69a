#include "affmatch/io/results.hpp"

#include <charconv>
#include "io/json.hpp"
#include "io/text.hpp"
#include "threads/parallel.hpp"

namespace affmatch {
namespace {

using detail::formatNumber;
using detail::Json;
using detail::rowsToJson;

constexpr double kMatchPrecision = 1e4;  // decimal places kept; a ten-thousandth of a pixel is far below the noise

constexpr std::size_t kMatchesPerTask = 512;

/// By whole numbers, which is several times as fast as finding a double's shortest text.
void appendRounded(double value, const Match& match, std::string& text) {
  constexpr double kMaxValue = 1e12;
  // An unverified match is the caller's, in any units, and keeps all its digits.
  if (match.witness == Witness::None || !(std::abs(value) < kMaxValue)) return void(text += formatNumber(value));
  const auto unit = static_cast<std::int64_t>(kMatchPrecision);
  const std::int64_t scaled = std::llrint(std::abs(value) * kMatchPrecision);
  std::array<char, 24> digits;
  char* end = digits.data();
  if (value < 0 && scaled > 0) *end++ = '-';
  char* const point = std::to_chars(end, digits.end() - 8, scaled / unit).ptr;
  const auto whole = static_cast<std::size_t>(point - digits.data());
  end = std::to_chars(point, digits.end(), unit + scaled % unit).ptr;  // its leading 1 makes way for the point
  digits.at(whole) = '.';
  while (end[-1] == '0') --end;
  text.append(digits.data(), end == point + 1 ? point : end);
}

template <class Points>
Json pointsToJson(const Points& points) {
  Json json = Json::array();
  for (const Eigen::Vector2d& point : points) json.push_back({point.x(), point.y()});
  return json;
}

Json toJson(const Alternative& other) {
  return {{"matches", other.matchCount},
          {"outline_a", pointsToJson(other.outlineA)},
          {"outline_b", pointsToJson(other.outlineB)},
          {"model", other.model ? detail::modelToJson(*other.model) : Json()},
          {"still", other.still},
          {"mirrored", other.mirrored}};
}

/// Written directly: building a JSON tree for ten thousand matches would take a tenth of the whole run.
void appendMatch(const Match& match, bool hasPose, std::string& text) {
  const auto number = [&](double value) { appendRounded(value, match, text); };
  const auto row = [&](const auto& values) {
    for (Eigen::Index i = 0; i < values.size(); ++i) {
      text += i == 0 ? '[' : ',';
      number(values[i]);
    }
    text += ']';
  };
  const auto matrix = [&](const char* key, const auto& values) {
    text += key;
    row(values.row(0));
    text += ',';
    row(values.row(1));
    text += ']';
  };
  text += "{\"a\":";
  row(match.a.centre);
  text += ",\"b\":";
  row(match.b.centre);
  matrix(",\"frame_a\":[", detail::toMatrix(match.a));
  matrix(",\"frame_b\":[", detail::toMatrix(match.b));
  matrix(",\"local_affinity\":[", match.local);
  text += ",\"overlap\":";
  number(match.overlap);
  text += ",\"score\":";
  number(match.score);
  text += ",\"region\":" + std::to_string(match.region) + R"(,"kind":")" + toString(match.kind) + R"(","feature_a":)" +
          std::to_string(match.featureA) + ",\"feature_b\":" + std::to_string(match.featureB) + R"(,"witness":")" +
          toString(match.witness) + '"';
  text += ",\"covariance\":";
  row(Eigen::Vector3d(match.covariance(0, 0), match.covariance(0, 1), match.covariance(1, 1)));
  text += ",\"given\":" + std::to_string(match.given);
  if (match.given >= 0) {
    text += ",\"moved\":";
    number(match.moved);
  }
  if (hasPose && !match.point) text += R"(,"point":null)";
  if (match.point) {
    text += ",\"point\":";
    row(match.point->position);
    text += ",\"normal\":";
    row(match.point->normal);
  }
  text += '}';
}

std::string toJson(const MatchResult& result, const Json& images) {
  Json json{{"format", detail::kJsonFormat},
            {"images", images},
            {"features", {result.featureCountA, result.featureCountB}},
            {"model", result.model ? detail::modelToJson(*result.model) : Json()},
            {"mirrored", result.mirrored},
            {"warnings", detail::warningsToJson(result.warnings)},
            {"confidence", result.confidence},
            {"agreement", result.agreement ? Json(*result.agreement) : Json()},
            {"cues", Json::object()},
            {"alternatives", Json::array()},
            {"regions", Json::array()},
            {"instances", Json::array()}};
  if (result.inlierRatio)
    json.update({{"inlier_ratio", *result.inlierRatio}, {"outline_a", pointsToJson(result.outlineA)}});
  if (!result.inliers.empty()) json["inliers"] = result.inliers;
  for (const auto& [name, value] : result.cues) json["cues"][name] = value;
  for (const Alternative& other : result.alternatives) json["alternatives"].push_back(toJson(other));
  for (const Region& region : result.regions) {
    json["regions"].push_back(
        {{"matches", region.matchCount},
         {"affinity", rowsToJson(detail::toMatrix({region.affinity.offset, region.affinity.linear}))},
         {"proposer", region.proposer}});
  }
  for (const Instance& instance : result.instances) {
    json["instances"].push_back({{"regions", instance.regions},
                                 {"homography", rowsToJson(instance.homography)},
                                 {"outline", pointsToJson(instance.outline)}});
  }
  std::string text = detail::toText(json);
  text.back() = ',';
  text += "\n\"matches\":[";
  const auto format = [&](std::size_t begin, std::size_t end, std::vector<std::string>& parts) {
    std::string& part = parts.emplace_back();
    for (std::size_t i = begin; i < end; ++i)
      appendMatch(result.matches[i], result.model && result.model->pose, part += i == 0 ? "\n" : ",\n");
  };
  for (const std::string& part : detail::parallelCollect<std::string>(result.matches.size(), kMatchesPerTask, format))
    text += part;
  return std::move(text += "\n]}\n");
}

}  // namespace

std::string toJson(const MatchResult& result) { return toJson(result, Json()); }

std::string toJson(const MatchResult& result, const ImageLabel& a, const ImageLabel& b) {
  const auto describe = [](const ImageLabel& image) {
    return Json{{"name", image.name}, {"width", image.size.width}, {"height", image.size.height}};
  };
  return toJson(result, Json::array({describe(a), describe(b)}));
}

std::string toCsv(const MatchResult& result) {
  std::string text = "x_a,y_a,x_b,y_b,score,overlap,region,kind,witness\n";
  for (const Match& m : result.matches) {
    for (const double value : {m.a.centre.x(), m.a.centre.y(), m.b.centre.x(), m.b.centre.y(), m.score, m.overlap}) {
      appendRounded(value, m, text);
      text += ',';
    }
    text += std::to_string(m.region) + "," + toString(m.kind) + "," + toString(m.witness) + "\n";
  }
  return text;
}

std::string toJson(const TransferResult& result) {
  const MatchResult& found = result.matches;
  Json json{{"format", detail::kJsonFormat},  {"model", found.model ? detail::modelToJson(*found.model) : Json()},
            {"mirrored", found.mirrored},     {"warnings", detail::warningsToJson(found.warnings)},
            {"confidence", found.confidence}, {"points", Json::array()}};
  for (const TransferredPoint& point : result.points) {
    const Eigen::Matrix2d& spread = point.covariance;
    json["points"].push_back({{"a", {point.a.x(), point.a.y()}},
                              {"b", point.b ? Json{point.b->x(), point.b->y()} : Json()},
                              {"status", toString(point.status)},
                              {"local_affinity", point.b ? rowsToJson(point.local) : Json()},
                              {"covariance", point.b ? Json{spread(0, 0), spread(0, 1), spread(1, 1)} : Json()},
                              {"score", point.b ? Json(point.score) : Json()}});
  }
  return detail::toText(json) + "\n";
}

std::string toCsv(const TransferResult& result) {
  std::string text = "x_a,y_a,x_b,y_b,score,status\n";
  for (const TransferredPoint& point : result.points) {
    text += formatNumber(point.a.x()) + "," + formatNumber(point.a.y()) + ",";
    text += point.b ? formatNumber(point.b->x()) + "," + formatNumber(point.b->y()) + "," + formatNumber(point.score)
                    : ",,";
    text += std::string(",") + toString(point.status) + "\n";
  }
  return text;
}

std::string toFlo(const Registration& registration) {
  static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__);
  constexpr float kUnknown = 1e10;
  const cv::Mat2f& field = registration.field;
  const std::array<std::int32_t, 2> size{field.cols, field.rows};
  std::string bytes = std::string("PIEH").append(reinterpret_cast<const char*>(size.data()), sizeof size);
  bytes.reserve(bytes.size() + field.total() * field.elemSize());
  for (int y = 0; y < field.rows; ++y) {
    cv::Mat2f row = field.row(y).clone();
    row.setTo(cv::Scalar::all(kUnknown), registration.known.row(y) == 0);
    bytes.append(row.ptr<char>(), row.total() * row.elemSize());
  }
  return bytes;
}

Json detail::modelToJson(const FittedModel& model) {
  Json json{{"type", toString(model.kind)},      {"matrix", rowsToJson(model.matrix)},
            {"median_error", model.medianError}, {"configuration", toString(model.configuration)},
            {"uncertainty", model.uncertainty},  {"inlier_threshold", model.inlierThreshold}};
  if (model.needed) json["needed_model"] = toString(*model.needed);
  if (model.lens) json["lens"] = {{"k1", model.lens->k1}, {"matrix", rowsToJson(model.lens->matrix)}};
  if (model.intrinsics) {
    const auto& [a, b, uncertainty] = *model.intrinsics;
    json.update({{"focal_lengths", {a(0, 0), b(0, 0)}},
                 {"principal_points", {{a(0, 2), a(1, 2)}, {b(0, 2), b(1, 2)}}},
                 {"focal_uncertainty", uncertainty}});
  }
  if (model.pose) {
    json["essential"] = rowsToJson(model.pose->essential);
    json["rotation"] = rowsToJson(model.pose->rotation);
    json["translation"] = rowsToJson(model.pose->translation.transpose())[0];
    json["rotation_uncertainty"] = model.pose->rotationUncertainty;
    json["translation_uncertainty"] = model.pose->translationUncertainty;
    json["used_vanishing_points"] = model.pose->usedVanishingPoints;
  }
  return json;
}

Json detail::scoresToJson(const Repeatability& result) {
  Json json{
      {"common_a", result.commonA}, {"common_b", result.commonB},           {"levels", Json::array()},
      {"matching", nullptr},        {"non_redundant", result.nonRedundant}, {"median_radius", result.medianRadius},
      {"coverage", result.coverage}};
  for (const RepeatabilityLevel& level : result.levels) {
    json["levels"].push_back({{"overlap_error", level.overlapError},
                              {"correspondences", level.correspondences},
                              {"repeatability", level.repeatability}});
  }
  if (result.matching) json["matching"] = {{"correct", result.matching->correct}, {"score", result.matching->score}};
  return json;
}

std::string toJson(const Repeatability& result, const RepeatabilityOptions& options) {
  Json json{{"format", detail::kJsonFormat},
            {"protocol", describeProtocol(options)},
            {"normalised_radius", options.normalisedRadius}};
  json.update(detail::scoresToJson(result));
  return detail::toText(json, 2) + "\n";
}

}  // namespace affmatch
