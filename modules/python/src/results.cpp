// A MatchResult as the fields of `Matches`, and back.
#include "bindings.hpp"

namespace affmatch::python {
namespace {

using namespace py::literals;
using Matrix23 = Eigen::Matrix<double, 2, 3>;

constexpr WarningKind kLastWarning = WarningKind::UncertainFocalLength;
constexpr int kMatchColumns = 29;

/// Visits a match's numbers, in the order of `_COLUMNS` in _matches.py.
template <class SomeMatch, class Visit>
void forEachNumber(SomeMatch& m, const Visit& visit) {
  for (auto* frame : {&m.a, &m.b}) {
    for (int row = 0; row < 2; ++row) {
      for (auto* value : {&frame->axes(row, 0), &frame->axes(row, 1), &frame->centre[row]}) visit(*value);
    }
  }
  for (auto* matrix : {&m.local, &m.covariance}) {
    for (int i = 0; i < 4; ++i) visit((*matrix)(i / 2, i % 2));
  }
  std::apply([&](auto&... value) { (visit(value), ...); },
             std::tie(m.overlap, m.score, m.region, m.kind, m.featureA, m.featureB, m.witness, m.given, m.moved));
}

/// The enumerator, up to `last`, that has the name.
template <class Enum>
Enum named(const py::handle& name, Enum last) {
  for (int i = 0; i <= static_cast<int>(last); ++i) {
    if (name.cast<std::string>() == toString(static_cast<Enum>(i))) return static_cast<Enum>(i);
  }
  throw std::invalid_argument("unknown name '" + name.cast<std::string>() + "'");
}

void addModel(const FittedModel& model, py::dict& fields) {
  fields.attr("update")("matrix"_a = model.matrix, "model"_a = toString(model.kind),
                        "median_error"_a = model.medianError, "configuration"_a = toString(model.configuration),
                        "uncertainty"_a = model.uncertainty, "inlier_threshold"_a = model.inlierThreshold);
  if (model.needed) fields["needed_model"] = toString(*model.needed);
  if (model.lens) fields["lens"] = py::make_tuple(model.lens->k1, model.lens->matrix);
  if (model.intrinsics) {
    const auto& [a, b, uncertainty] = *model.intrinsics;
    fields.attr("update")("focal_lengths"_a = Eigen::Vector2d(a(0, 0), b(0, 0)), "focal_uncertainty"_a = uncertainty,
                          "principal_points"_a = (Eigen::Matrix2d() << a(0, 2), a(1, 2), b(0, 2), b(1, 2)).finished());
  }
  if (!model.pose) return;
  fields.attr("update")("rotation"_a = model.pose->rotation, "translation"_a = model.pose->translation,
                        "essential"_a = model.pose->essential,
                        "rotation_uncertainty"_a = model.pose->rotationUncertainty,
                        "translation_uncertainty"_a = model.pose->translationUncertainty,
                        "used_vanishing_points"_a = model.pose->usedVanishingPoints);
}

FittedModel toModel(const py::dict& fields) {
  FittedModel model;
  take(fields, "model", model.kind, modelNamed);
  take(fields, "matrix", model.matrix);
  take(fields, "median_error", model.medianError);
  take(fields, "uncertainty", model.uncertainty);
  take(fields, "inlier_threshold", model.inlierThreshold);
  if (!fields["configuration"].is_none())
    model.configuration = named(fields["configuration"], Configuration::Panoramic);
  if (fields.contains("needed_model") && !fields["needed_model"].is_none())
    model.needed = modelNamed(fields["needed_model"].cast<std::string>());
  std::optional<std::pair<double, Eigen::Matrix3d>> lens;
  take(fields, "lens", lens);
  if (lens) model.lens = FittedLens{lens->first, lens->second};
  if (fields.contains("focal_lengths") && !fields["focal_lengths"].is_none()) {
    const auto focal = fields["focal_lengths"].cast<Eigen::Vector2d>();
    const auto centre = fields["principal_points"].cast<Eigen::Matrix2d>();
    const auto cameraOf = [&](int i) {
      return (Eigen::Matrix3d() << focal[i], 0, centre(i, 0), 0, focal[i], centre(i, 1), 0, 0, 1).finished();
    };
    model.intrinsics = {cameraOf(0), cameraOf(1), fields["focal_uncertainty"].cast<double>()};
  }
  if (!fields.contains("essential") || fields["essential"].is_none()) return model;
  RelativePose& pose = model.pose.emplace();
  take(fields, "essential", pose.essential);
  take(fields, "rotation", pose.rotation);
  take(fields, "translation", pose.translation);
  take(fields, "rotation_uncertainty", pose.rotationUncertainty);
  take(fields, "translation_uncertainty", pose.translationUncertainty);
  take(fields, "used_vanishing_points", pose.usedVanishingPoints);
  return model;
}

void addScenePoints(const std::vector<Match>& matches, py::dict& fields) {
  cv::Mat1d points(static_cast<int>(matches.size()), 3, NAN), normals = points.clone();
  for (int i = 0; i < points.rows; ++i) {
    const std::optional<ScenePoint>& point = matches[i].point;
    if (!point) continue;
    Eigen::Vector3d::Map(points[i]) = point->position;
    Eigen::Vector3d::Map(normals[i]) = point->normal;
  }
  fields.attr("update")("points_3d"_a = toArray(points), "normals"_a = toArray(normals));
}

void takeScenePoints(const py::dict& fields, std::vector<Match>& matches) {
  if (fields["points_3d"].is_none() || matches.empty()) return;
  const auto rowsOf = [&](const char* key) {
    const py::object array = py::module_::import("numpy").attr("ascontiguousarray")(fields[key], "d");
    return cv::Mat1d(toMat(array.attr("reshape")(matches.size(), 3)).clone());
  };
  const cv::Mat1d points = rowsOf("points_3d"), normals = rowsOf("normals");
  for (int i = 0; i < points.rows; ++i) {
    const Eigen::Vector3d position(points[i]);
    if (position.allFinite()) matches[i].point = {position, Eigen::Vector3d(normals[i])};
  }
}

py::list toList(const std::vector<Alternative>& alternatives) {
  py::list list;
  for (const Alternative& other : alternatives) {
    py::dict model;
    if (other.model) addModel(*other.model, model);
    list.append(py::make_tuple(other.matchCount, other.outlineA, other.outlineB, other.still, other.mirrored, model));
  }
  return list;
}

Alternative toAlternative(const py::handle& given) {
  using Outline = std::vector<Eigen::Vector2d>;
  const py::dict model = given.attr("model");
  return {given.attr("match_count").cast<int>(),   given.attr("outline_a").cast<Outline>(),
          given.attr("outline_b").cast<Outline>(), model.empty() ? std::nullopt : std::optional(toModel(model)),
          given.attr("still").cast<bool>(),        given.attr("mirrored").cast<bool>()};
}

}  // namespace

py::dict toFields(const MatchResult& result) {
  cv::Mat1d table(static_cast<int>(result.matches.size()), kMatchColumns);
  auto* cell = reinterpret_cast<double*>(table.data);
  for (const Match& match : result.matches)
    forEachNumber(match, [&](auto value) { *cell++ = static_cast<double>(value); });
  py::list affinities;
  py::list instances;
  py::list warnings;
  for (const Region& region : result.regions)
    affinities.append(Matrix23((Matrix23() << region.affinity.linear, region.affinity.offset).finished()));
  for (const Instance& instance : result.instances)
    instances.append(py::make_tuple(instance.regions, instance.homography, instance.outline));
  for (const Warning& warning : result.warnings)
    warnings.append(py::make_tuple(toString(warning.kind), warning.message));
  py::dict fields("table"_a = toArray(table), "region_affinities"_a = affinities, "instances"_a = instances,
                  "warnings"_a = warnings, "mirrored"_a = result.mirrored,
                  "feature_counts"_a = std::pair(result.featureCountA, result.featureCountB));
  py::list proposers;
  py::list rounds;
  for (const Region& region : result.regions) proposers.append(region.proposer);
  for (const Round& round : result.rounds)
    rounds.append(py::make_tuple(round.proposer, round.searched, round.seeds, round.matches, round.seconds));
  fields.attr("update")("confidence"_a = result.confidence, "agreement"_a = result.agreement,
                        "alternatives"_a = toList(result.alternatives), "region_proposers"_a = py::tuple(proposers),
                        "rounds"_a = py::tuple(rounds), "cues"_a = py::tuple(py::cast(result.cues)));
  fields["inlier_ratio"] = result.inlierRatio;
  if (!result.outlineA.empty()) fields["outline_a"] = py::module_::import("numpy").attr("array")(result.outlineA);
  if (!result.inliers.empty()) fields["inliers"] = result.inliers;
  if (result.model) addModel(*result.model, fields);
  if (result.model && result.model->pose) addScenePoints(result.matches, fields);
  return fields;
}

MatchResult toResult(const py::handle& matches) {
  const py::dict fields = matches.attr("_native")();
  MatchResult result;
  for (const Matrix23& affinity : fields["region_affinities"].cast<std::vector<Matrix23>>()) {
    Region& region = result.regions.emplace_back();
    region.affinity.linear = affinity.leftCols<2>();
    region.affinity.offset = affinity.col(2);
  }
  const cv::Mat table = toMat(fields["table"]);
  if (table.type() != CV_64F || table.cols != kMatchColumns)
    throw std::invalid_argument("the table of matches has the wrong type or width");
  for (int i = 0; i < table.rows; ++i) {
    const auto* cell = table.ptr<double>(i);
    forEachNumber(result.matches.emplace_back(),
                  [&](auto& value) { value = static_cast<std::decay_t<decltype(value)>>(*cell++); });
    ++result.regions.at(result.matches.back().region).matchCount;
  }
  takeScenePoints(fields, result.matches);
  using InstanceTuple = std::tuple<std::vector<int>, Eigen::Matrix3d, std::array<Eigen::Vector2d, 4>>;
  for (const auto& [regions, homography, outline] : fields["instances"].cast<std::vector<InstanceTuple>>())
    result.instances.push_back({regions, homography, outline});
  for (const py::handle warning : fields["warnings"])
    result.warnings.push_back({named(warning.attr("kind"), kLastWarning), warning.attr("message").cast<std::string>()});
  take(fields, "mirrored", result.mirrored);
  take(fields, "confidence", result.confidence);
  take(fields, "agreement", result.agreement);
  take(fields, "cues", result.cues);
  take(fields, "inliers", result.inliers);
  take(fields, "inlier_ratio", result.inlierRatio);
  take(fields, "outline_a", result.outlineA);
  for (const py::handle other : fields["alternatives"]) result.alternatives.push_back(toAlternative(other));
  const auto proposers = fields["region_proposers"].cast<std::vector<std::string>>();
  for (std::size_t i = 0; i < proposers.size(); ++i) result.regions.at(i).proposer = proposers[i];
  std::tie(result.featureCountA, result.featureCountB) = fields["feature_counts"].cast<std::pair<int, int>>();
  if (!fields["matrix"].is_none()) result.model = toModel(fields);
  return result;
}

}  // namespace affmatch::python
