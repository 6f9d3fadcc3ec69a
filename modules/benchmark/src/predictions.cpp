#include "predictions.hpp"

#include <chrono>

#include "affmatch/io/feature_files.hpp"
#include "affmatch/io/match_files.hpp"
#include "base/hash.hpp"
#include "files/read_file.hpp"
#include "io/json.hpp"
#include "io/text.hpp"
#include "models/residuals.hpp"

namespace affmatch::detail {
namespace {

namespace fs = std::filesystem;

constexpr const char* kSuperGlueEnding = "_matches.npz";

Eigen::Matrix3d matrixOf(const Json& rows) {
  return Eigen::Matrix3d(rows.get<std::array<std::array<double, 3>, 3>>()[0].data()).transpose();
}

double numberIn(const Json& json, const char* key) {
  return json.contains(key) && json[key].is_number() ? json[key].get<double>() : 0;
}

MatchResult resultFrom(const Json& json, const TestPair& pair) {
  const auto pointOf = [](const Json& xy) { return Eigen::Vector2d(xy.at(0).get<double>(), xy.at(1).get<double>()); };
  MatchResult result;
  for (const Json& match : json.at("matches"))
    addMatch({pointOf(match.at("a")), pointOf(match.at("b")), numberIn(match, "score")}, result);
  if (!json.value("warnings", Json()).empty()) result.warnings.push_back({WarningKind::WeakEvidence, ""});
  result.confidence = numberIn(json, "confidence");
  const Json cues = json.value("cues", Json());
  if (cues.is_array()) cues.get_to(result.cues);
  const Json model = json.value("model", Json());
  if (model.is_null()) return result;
  const Model kind = modelNamed(model.value("type", pair.pose ? "fundamental" : "homography"));
  if (pair.truth <= Truth::Pose && isEpipolar(kind) != pair.pose.has_value())
    throw std::runtime_error(std::string("its model is ") + toString(kind) + ", but the ground truth is a " +
                             (pair.pose ? "pose" : "homography"));
  result.model = FittedModel{kind, matrixOf(model.at("matrix")), 0, std::nullopt};
  result.model->uncertainty = numberIn(model, "uncertainty");
  if (model.contains("rotation")) {
    result.model->pose =
        RelativePose{Eigen::Matrix3d::Zero(), matrixOf(model["rotation"]),
                     Eigen::Vector3d(model.at("translation").get<std::array<double, 3>>().data()),
                     numberIn(model, "rotation_uncertainty"), numberIn(model, "translation_uncertainty")};
  }
  return result;
}

/// With every digit, so that a second scoring gives the same figures.
Json predictionToJson(const MatchResult& result) {
  Json json{
      {"matches", Json::array()}, {"confidence", result.confidence}, {"warnings", warningsToJson(result.warnings)}};
  json["cues"] = result.cues;
  for (const Match& m : result.matches) {
    json["matches"].push_back(
        {{"a", {m.a.centre.x(), m.a.centre.y()}}, {"b", {m.b.centre.x(), m.b.centre.y()}}, {"score", m.score}});
  }
  if (!result.model) return json;
  json["model"] = {{"type", toString(result.model->kind)},
                   {"matrix", rowsToJson(result.model->matrix)},
                   {"uncertainty", result.model->uncertainty}};
  if (const auto& pose = result.model->pose) {
    json["model"].update({{"rotation", rowsToJson(pose->rotation)},
                          {"translation", rowsToJson(pose->translation.transpose())[0]},
                          {"rotation_uncertainty", pose->rotationUncertainty},
                          {"translation_uncertainty", pose->translationUncertainty}});
  }
  return json;
}

/// Named by the hash of all that the result depends on. Empty without a cache.
fs::path entryIn(const fs::path& cache, const std::string& name, const std::string& settings,
                 const std::vector<cv::Mat>& inputs) {
  if (cache.empty() || settings.empty()) return {};
  StableHash hash;
  hash.add(name + '\n' + settings);
  for (const cv::Mat& input : inputs) {
    hash.add(cv::format("\n%d %d %d", input.rows, input.cols, input.type()));
    for (int y = 0; y < input.rows; ++y) hash.add({input.ptr<char>(y), input.cols * input.elemSize()});
  }
  std::string folder = name;
  std::replace(folder.begin(), folder.end(), '/', '_');
  namingFile(cache, [&] { fs::create_directories(cache / ("of-" + folder)); });
  return cache / ("of-" + folder) / (hash.text() + ".json");
}

/// Empty if the entry is missing, or damaged as by a full disk. The method then runs again.
template <class Found, class Load>
std::optional<Found> keptIn(const fs::path& entry, bool timed, const Load& load) {
  try {
    const Json json = Json::parse(readText(entry));
    return Found{load(json), {timed ? json.at("seconds").get<double>() : NAN, "", true}};
  } catch (const std::exception&) {
    return std::nullopt;
  }
}

/// `load` turns an entry's JSON into a result, and `store` a result into JSON.
template <class Compute, class Load, class Store>
auto cached(const fs::path& entry, bool timed, const Compute& compute, const Load& load, const Store& store) {
  using Found = Prediction<decltype(compute())>;
  if (std::optional<Found> kept = keptIn<Found>(entry, timed, load)) return *kept;
  Found found;
  const auto start = std::chrono::steady_clock::now();
  try {
    found.result = compute();
  } catch (const MethodFailure& failure) {
    return Found{{}, {NAN, printable(failure.what())}};
  }
  if (timed) found.run.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  if (entry.empty()) return found;
  Json json{{"format", kJsonFormat}, {"seconds", found.run.seconds}};
  json.update(store(found.result));
  writeFile(entry, toText(json));
  return found;
}

}  // namespace

fs::path findMatchFile(const fs::path& folder, const TestPair& pair) {
  for (const char* extension : {".json", ".txt", ".csv", ".npz", ".npy", kSuperGlueEnding}) {
    if (std::error_code ignored; fs::exists(folder / (pair.name + extension), ignored))
      return folder / (pair.name + extension);
  }
  throw FileError(folder / pair.name,
                  "there is no .json, .txt, .csv, .npz, .npy or _matches.npz file of this pair's matches");
}

bool isSuperGlues(const fs::path& file, const TestPair& pair) {
  return file.filename() == fs::path(pair.name + kSuperGlueEnding).filename();
}

MatchResult readPrediction(const fs::path& file, const TestPair& pair) {
  return namingFile(file, [&] {
    MatchResult result;
    if (fs::is_empty(file)) return result;
    if (file.extension() == ".json") return resultFrom(Json::parse(readText(file)), pair);
    for (const GivenMatch& match : readMatches(file)) addMatch(match, result);
    return result;
  });
}

Prediction<MatchResult> predict(const MatcherMethod& method, const MethodImage& a, const MethodImage& b,
                                const TestPair& pair, const RunOptions& options) {
  std::string settings = method.settings + ", " + toString(pair.model);
  if (pair.pose) settings += toText({rowsToJson(pair.pose->cameraA), rowsToJson(pair.pose->cameraB)});
  return cached(
      entryIn(options.cache, method.name, method.settings.empty() ? "" : settings, {a.pixels, b.pixels}), options.timed,
      [&] { return method.run(a, b, pair); }, [&](const Json& json) { return resultFrom(json, pair); },
      predictionToJson);
}

Prediction<Features> predict(const DetectorMethod& method, const MethodImage& image, const RunOptions& options) {
  const fs::path entry = entryIn(options.cache, method.name, method.settings, {image.pixels});
  const fs::path beside = fs::path(entry).replace_extension(".features");
  Prediction<Features> found = cached(
      entry, options.timed, [&] { return method.run(image); },
      [&](const Json& /*json*/) { return readFeatures(beside); },
      [&](const Features& features) {
        writeFeatures(beside, features, features.oriented ? FeatureFormat::Json : FeatureFormat::Oxford);
        return Json::object();
      });
  found.result.imageSize = image.pixels.size();
  found.result.pixels.reset();
  return found;
}

}  // namespace affmatch::detail
