// A query: retrieval gives a shortlist, propagation ranks it without pixels, and matching verifies the best.
#include <map>

#include "affmatch/collections/index.hpp"
#include "affmatch/matching/match.hpp"
#include "affmatch/matching/stages.hpp"
#include "features/report_progress.hpp"
#include "index_file.hpp"
#include "io/json.hpp"
#include "threads/parallel.hpp"

namespace affmatch {
namespace detail {
namespace {

constexpr std::size_t kShortlistLength = 32;  // beside the results that are asked for
constexpr int kMaxFailures = 2;               // of verification, after which the rest of the shortlist is given up
constexpr int kRankingFeatures = 1000;        // the strongest of each image
/// A query is compared with the likest of many images, so chance gets further than in one pair.
constexpr double kMinFoundConfidence = 0.9;

struct Shortlisted {
  Reference reference;
  Features features;
  double support = 0;
};

Features strongestOf(const Features& all) {
  const int count = std::min(kRankingFeatures, all.descriptors.rows);
  if (count == 0) return {};
  return {{all.frames.begin(), all.frames.begin() + count},
          all.descriptors.rowRange(0, count),
          {},
          true,
          all.imageSize,
          {}};
}

/// The distinctness of the matches in the best propagated region. Repeated structure gives large regions that have
/// none.
double supportOf(const Features& query, const Features& reference) {
  MatchOptions quick;
  quick.preset = Preset::Realtime;
  double sum = 0;
  for (const Match& match : propagateMatches(query, reference, findCandidates(query, reference, quick), quick))
    sum += match.region == 0 ? std::max(0.0, match.score) : 0;
  return sum;
}

std::vector<Shortlisted> rankedShortlist(const std::filesystem::path& path, const Features& query, int top) {
  IndexFile file(path, false);
  // Another process may be adding images. The transaction ends with the connection.
  file.sqlite().execute("BEGIN");
  std::map<std::int64_t, Reference> references;
  for (const Reference& reference : file.references()) references[reference.id] = reference;
  std::vector<Shortlisted> ranked;
  for (const std::int64_t id : file.shortlist(query.descriptors, kShortlistLength + top))
    ranked.push_back({references.at(id), file.featuresOf(id)});

  const Features strongest = strongestOf(query);
  parallelJobs(ranked.size(),
               [&](std::size_t i) { ranked[i].support = supportOf(strongest, strongestOf(ranked[i].features)); });
  std::stable_sort(ranked.begin(), ranked.end(), [](const auto& p, const auto& q) { return p.support > q.support; });
  return ranked;
}

/// Empty if its file is as it was.
std::string stalenessOf(const Reference& reference) {
  if (!hasChanged(reference.path, reference.file)) return "";
  return printable(reference.name + (isGone(reference) ? " is no longer at " : " has changed at ") +
                   reference.path.string() + ", so it was left out. Add its folder to the index again");
}

std::optional<FoundImage> verified(const Features& query, const Shortlisted& one, const FindOptions& options,
                                   bool inFull) {
  MatchOptions matching;
  matching.model = options.model;
  matching.simulateViews = inFull;
  const std::filesystem::path& path = one.reference.path;
  const Features reference =
      namingFile(path, [&] { return withImage(one.features, readImage(path, options.reading)); });
  MatchResult result = matchFeatures(query, reference, matching);
  const auto mayBeChance = [](const Warning& warning) {
    return warning.kind == WarningKind::WeakEvidence || warning.kind == WarningKind::Overlay;
  };
  if (result.matches.empty() || (result.confidence < kMinFoundConfidence &&
                                 std::any_of(result.warnings.begin(), result.warnings.end(), mayBeChance)))
    return std::nullopt;
  return FoundImage{one.reference.name, path, reference.imageSize, std::move(result)};
}

}  // namespace
}  // namespace detail

FindResult Index::find(const cv::Mat& query, const FindOptions& options) const {
  if (options.top < 1) throw std::invalid_argument("top must be 1 or more");
  detail::reportProgress(options.progress, "features", 0);
  const Features features = detectFeatures(query, detectionOptions({}, query.size()));
  detail::reportProgress(options.progress, "shortlist", 0.1);
  FindResult found;
  std::vector<detail::Shortlisted> likely;
  for (detail::Shortlisted& one : detail::rankedShortlist(file_, features, options.top)) {
    const std::string staleness = detail::stalenessOf(one.reference);
    staleness.empty() ? likely.push_back(std::move(one)) : found.stale.push_back(staleness);
  }
  const auto verify = [&](const detail::Shortlisted& one, bool inFull) {
    detail::reportProgress(options.progress, "verification", inFull ? 0.8 : 0.5);
    std::optional<FoundImage> image = detail::verified(features, one, options, inFull);
    if (image) found.images.push_back(std::move(*image));
    return image.has_value();
  };
  int failures = 0;
  for (const detail::Shortlisted& one : likely) {
    if (failures == detail::kMaxFailures || static_cast<int>(found.images.size()) == options.top) break;
    failures += verify(one, false) ? 0 : 1;
  }
  if (found.images.empty() && !likely.empty()) verify(likely[0], true);  // with synthesised views
  // A reference that shares a logo or a few windows with the query has fewer matches than the one that it shows.
  std::stable_sort(found.images.begin(), found.images.end(), [](const FoundImage& p, const FoundImage& q) {
    return p.result.matches.size() > q.result.matches.size();
  });
  detail::reportProgress(options.progress, "done", 1);
  return found;
}

std::string toJson(const FindResult& result) {
  using detail::Json;
  Json json{{"format", detail::kJsonFormat}, {"results", Json::array()}, {"stale", result.stale}};
  for (const auto& [name, path, size, match] : result.images) {
    json["results"].push_back({{"name", name},
                               {"path", path.string()},
                               {"matches", match.matches.size()},
                               {"confidence", match.confidence},
                               {"model", match.model ? detail::modelToJson(*match.model) : Json()},
                               {"warnings", detail::warningsToJson(match.warnings)}});
  }
  return detail::toText(json, 2) + "\n";
}

}  // namespace affmatch
