#include "benchmark/methods.hpp"
#include "files/read_file.hpp"
#include "io/json.hpp"
#include "io/text.hpp"
#include "measures.hpp"

namespace affmatch::detail {
namespace {

constexpr std::size_t kMaxListedScenes = 16;

/// Null where a figure is not finite.
Json toJson(const Table& table) {
  Json json = Json::object();
  for (std::size_t method = 0; method < table.methods.size(); ++method) {
    Json& entry = json[table.methods[method]];
    for (std::size_t i = 0; i < table.measures.size(); ++i) {
      const Figure& figure = table.figures[i][method];
      entry[table.measures[i].key] = figure.value;
      entry["intervals"][table.measures[i].key] = {
          {"low", figure.low}, {"high", figure.high}, {"differs", figure.differs}};
    }
  }
  return json;
}

Json toJson(const MatcherScores& s) {
  Json cues = Json::object();
  for (const auto& [name, value] : s.cues) cues[name] = value;
  return {{"matches", s.accuracy.matches},
          {"matching_accuracy", s.accuracy.withinPixels},
          {"corner_error", s.accuracy.cornerError.value_or(NAN)},
          {"correct", s.correct},
          {"precision", s.precision},
          {"error", s.error},
          {"solved", s.solved},
          {"wrong", s.wrong},
          {"needless", s.needless},
          {"found", s.found},
          {"false", s.isFalse},
          {"confidence", s.confidence},
          {"uncertainty", s.uncertainty},
          {"cues", cues},
          {"field_within_1px", s.field.within1},
          {"field_median", s.field.median},
          {"field_invented", s.field.invented},
          {"seconds", s.run.seconds},
          {"failure", s.run.failure},
          {"cached", s.run.cached}};
}

Json toJson(const DetectorScores& s) {
  Json json = scoresToJson(s);
  json.update({{"seconds", s.run.seconds}, {"failure", s.run.failure}, {"cached", s.run.cached}});
  if (!s.byCount.empty()) json["repeatability_by_count"] = s.byCount;
  return json;
}

std::string aligned(const std::vector<std::vector<std::string>>& rows) {
  std::vector<std::size_t> widths(rows[0].size());
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  std::string text = "\n";
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i)
      text += printable(row[i]) + (i + 1 < row.size() ? std::string(widths[i] + 2 - row[i].size(), ' ') : "\n");
  }
  return text;
}

}  // namespace

std::string toJson(const Benchmark& benchmark) {
  Json json{{"format", kJsonFormat},
            {"folder", benchmark.dataSet},
            {"protocol", benchmark.protocol},
            {"protocol_name", benchmark.published ? Json(benchmark.published->name) : Json()},
            {"tolerance", benchmark.tolerance},
            {"failures", failuresOf(benchmark)},
            {"warnings", warningsOf(benchmark)},
            {"detectors", toJson(detectorTable(benchmark))},
            {"matchers", toJson(matcherTable(benchmark))},
            {"matcher", nullptr},
            {"pairs", Json::array()}};
  const Pairs all = pairsOf(benchmark);
  for (std::size_t i = 0; i < benchmark.matchers.size(); ++i) {
    Json& entry = json["matchers"][benchmark.matchers[i]];
    for (int t = 1; t <= kAccuracyThresholds; ++t) entry["mean_matching_accuracy"].push_back(meanAccuracy(all, i, t));
    if (!benchmark.homographies) continue;
    for (const int t : {1, 3, 5}) entry["homography_accuracy"][std::to_string(t)] = homographyAccuracy(all, i, t);
  }
  json["matcher"] = json["matchers"].value(kOurMatcher, Json());
  for (const PairScores& pair : benchmark.pairs) {
    Json entry{{"scene", pair.scene},
               {"image", pair.image},
               {"detectors", Json::object()},
               {"matchers", Json::object()},
               {"matcher", nullptr}};
    for (std::size_t i = 0; i < pair.detectors.size(); ++i)
      entry["detectors"][benchmark.detectors[i]] = toJson(pair.detectors[i]);
    for (std::size_t i = 0; i < pair.matchers.size(); ++i)
      entry["matchers"][benchmark.matchers[i]] = toJson(pair.matchers[i]);
    entry["matcher"] = entry["matchers"].value(kOurMatcher, Json());
    json["pairs"].push_back(entry);
  }
  return toText(json, 1) + "\n";
}

std::string toCsv(const Benchmark& benchmark) {
  std::vector<std::string> columns{"common_a",       "common_b", "correspondences", "repeatability",
                                   "matching_score", "matches",  "corner_error"};
  for (int t = 1; t <= kAccuracyThresholds; ++t) columns.push_back("within_" + std::to_string(t) + "px");
  columns.insert(columns.end(), {"non_redundant", "median_radius", "coverage", "correct", "precision", "error",
                                 "solved", "wrong", "needless", "found", "false", "confidence", "uncertainty",
                                 "field_within_1px", "field_median", "field_invented", "seconds"});
  std::string text = "scene,image,method";
  for (const std::string& column : columns) text += "," + column;
  text += ",failure,protocol";
  const auto addRow = [&](const PairScores& pair, const std::string& method, const Json& values) {
    text += "\n" + csvCell(pair.scene) + "," + std::to_string(pair.image) + "," + csvCell(method);
    for (const std::string& column : columns) {
      const Json cell = values.value(column, Json(NAN));
      const double value = cell.is_boolean() ? static_cast<double>(cell.get<bool>()) : cell.get<double>();
      text += "," + (std::isfinite(value) ? formatNumber(value) : "");
    }
    text += "," + csvCell(values.at("failure").get<std::string>()) + "," + csvCell(benchmark.protocol);
  };
  for (const PairScores& pair : benchmark.pairs) {
    for (std::size_t i = 0; i < pair.detectors.size(); ++i) {
      const DetectorScores& r = pair.detectors[i];
      Json values = toJson(r);
      values.update({{"correspondences", r.usual().correspondences},
                     {"repeatability", r.usual().repeatability},
                     {"matching_score", r.matching ? r.matching->score : NAN}});
      addRow(pair, benchmark.detectors[i], values);
    }
    for (std::size_t i = 0; i < pair.matchers.size(); ++i) {
      Json values = toJson(pair.matchers[i]);
      for (int t = 1; t <= kAccuracyThresholds; ++t)
        values["within_" + std::to_string(t) + "px"] = pair.matchers[i].accuracy.withinPixels[t - 1];
      addRow(pair, benchmark.matchers[i], values);
    }
  }
  return text + "\n";
}

std::string describe(const Benchmark& benchmark) {
  std::string text = std::to_string(benchmark.pairs.size()) + (benchmark.pairs.size() == 1 ? " pair. " : " pairs. ") +
                     "Protocol: " + benchmark.protocol + "\n";
  const std::vector<std::string> scenes = scenesOf(benchmark);
  for (const Table& table : {detectorTable(benchmark), matcherTable(benchmark)}) {
    if (table.methods.empty()) continue;
    auto rows = table.cells();
    for (const Measure& measure : table.measures) {
      if ((&measure != table.measures.data() && measure.key != "matching_score") || scenes.size() > kMaxListedScenes)
        continue;
      for (const std::string& scene : scenes) {
        auto& row = rows.emplace_back(1, measure.label() + ", " + scene);
        for (std::size_t method = 0; method < table.methods.size(); ++method)
          row.push_back(measure.text(measure.of(pairsOf(benchmark, scene), method)));
      }
    }
    text += aligned(rows);
  }
  text += "\n";
  for (const std::string& remark : remarksOn(benchmark)) text += remark + "\n";
  text += std::string(kTableNote) + "\n";
  for (const std::string note : kMatcherNotes)
    text += benchmark.matchers.empty() || benchmark.published ? "" : note + "\n";
  return text;
}

}  // namespace affmatch::detail
