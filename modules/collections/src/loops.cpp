#include "loops.hpp"

#include <Eigen/Geometry>

#include "base/disjoint_sets.hpp"
#include "base/numeric.hpp"
#include "link_graph.hpp"

namespace affmatch::detail {
namespace {

// Degrees.
constexpr double kLoopSlack = 12;
constexpr double kStepSlack = 1;
constexpr double kFocalSlack = 0.3;  // of a rotation's angle: a guessed focal length may be this far off
constexpr double kDoubtsOfSlack = 3;
constexpr double kHalfTurn = 180;

double degreesOf(const Eigen::Matrix3d& rotation) { return Eigen::AngleAxisd(rotation).angle() * kHalfTurn / kPi; }

/// A rotation from one image to another, and how far off it may be.
struct Turn {
  Eigen::Matrix3d rotation = Eigen::Matrix3d::Identity();
  double slack = 0;
};

using Graph = std::vector<std::vector<std::pair<int, Turn>>>;

/// The way with the least slack, by Dijkstra's search. Empty if every way could be any rotation.
std::optional<Turn> surestWay(const Graph& graph, int from, int to) {
  std::map<int, Turn> best{{from, {}}};
  std::set<std::pair<double, int>> open{{0, from}};
  while (!open.empty()) {
    const auto [slack, image] = open.extract(open.begin()).value();
    const Turn here = best[image];
    if (image == to) return here;
    if (slack > here.slack) continue;
    for (const auto& [next, turn] : graph[image]) {
      const double total = slack + turn.slack;
      if (total > kHalfTurn || (best.count(next) > 0 && best[next].slack <= total)) continue;
      best[next] = {turn.rotation * here.rotation, total};
      open.emplace(total, next);
    }
  }
  return std::nullopt;
}

std::set<Pair> findLookAlikes(const std::map<Pair, Link>& links, int imageCount) {
  std::set<std::pair<int, Pair>> byStrength;
  for (const auto& [pair, link] : links) {
    if (link.matches > 0 && !link.weak && link.rotationDoubt < kHalfTurn) byStrength.emplace(-link.matches, pair);
  }
  Graph graph(imageCount);
  DisjointSets pieces(imageCount);
  std::set<Pair> lookAlikes;
  for (const auto& [strength, pair] : byStrength) {
    const Eigen::Matrix3d rotation = fromStored(links.at(pair).rotation);
    const double slack = kStepSlack + kFocalSlack * degreesOf(rotation) + kDoubtsOfSlack * links.at(pair).rotationDoubt;
    const std::optional<Turn> way =
        pieces.join(pair.first, pair.second) ? std::nullopt : surestWay(graph, pair.first, pair.second);
    if (way && degreesOf(way->rotation * rotation.transpose()) > kLoopSlack + slack + way->slack) {
      lookAlikes.insert(pair);
      continue;
    }
    graph[pair.first].emplace_back(pair.second, Turn{rotation, slack});
    graph[pair.second].emplace_back(pair.first, Turn{rotation.transpose(), slack});
  }
  return lookAlikes;
}

}  // namespace

Verdicts judgeLinks(const std::map<Pair, Link>& links, const std::vector<CollectionImage>& images) {
  Verdicts verdicts{{}, findLookAlikes(links, static_cast<int>(images.size()))};
  LinkGraph graph(images);
  for (const auto& [pair, link] : links) {
    if (verdicts.lookAlikes.count(pair) == 0) graph.add(pair, link);
  }
  for (const auto& [pair, link] : links) {
    if (graph.links().count(pair) > 0 || (link.weak && graph.confirms(pair, link))) verdicts.sound.insert(pair);
  }
  return verdicts;
}

}  // namespace affmatch::detail
