#include "link_graph.hpp"

#include "tie_map.hpp"

namespace affmatch::detail {
namespace {

constexpr double kGuessReach = 0.035;  // of the image's side
constexpr double kGuessError = 0.01;   // the same
constexpr int kMinConfirmingTies = 5;

}  // namespace

void LinkGraph::add(const Pair& pair, const Link& link) {
  if (link.matches == 0 || link.weak) return;
  links_[pair] = link;
  for (const auto& [image, other] : {pair, {pair.second, pair.first}}) {
    const ImageFacts& facts = images_[image].facts;
    const auto cell = [](float coordinate, int side) {
      return static_cast<int>(std::clamp(coordinate / static_cast<float>(side), 0.0F, 0.999F) * kCellsAcross);
    };
    Cover& cover = covers_[image][other];
    for (const Tie& tie : sketch(image, other))
      cover.set(cell(tie.from[1], facts.height) * kCellsAcross + cell(tie.from[0], facts.width));
  }
}

std::vector<Tie> LinkGraph::sketch(int from, int to) const {
  const std::vector<Tie>& ties = links_.at(std::minmax(from, to)).sketch;
  return from < to ? ties : reversed(ties);
}

std::map<int, LinkGraph::Detour> LinkGraph::detoursFrom(int image) const {
  std::map<int, Detour> detours;
  for (const auto& [via, unused] : covers_[image]) {
    const Cover& own = covers_[via].at(image);
    for (const auto& [other, cover] : covers_[via]) {
      const std::size_t overlap = (own & cover).count();
      if (other != image && overlap > 0 && overlap > detours[other].overlap) detours[other] = {via, overlap};
    }
  }
  return detours;
}

std::vector<Tie> LinkGraph::guess(const Pair& pair) const {
  const std::map<int, Detour> detours = detoursFrom(pair.first);
  if (detours.count(pair.second) == 0) return {};
  const int via = detours.at(pair.second).via;
  const TieMap onward(sketch(via, pair.second), images_[via].facts, kGuessReach * std::sqrt(images_[via].facts.area()));
  std::vector<Tie> ties;
  for (const Tie& tie : sketch(pair.first, via)) {
    if (const auto place = onward.carry(tie.to)) ties.push_back({tie.from, *place});
  }
  return ties;
}

bool LinkGraph::confirms(const Pair& pair, const Link& link) const {
  const ImageFacts& from = images_[pair.first].facts;
  const TieMap own(link.sketch, from, kGuessReach * std::sqrt(from.area()));
  const double tolerance = kGuessError * std::sqrt(images_[pair.second].facts.area());
  int agreeing = 0;
  int differing = 0;
  for (const Tie& tie : guess(pair)) {
    if (const auto place = own.carry({tie.from}))
      ++((place->point() - tie.to.point()).norm() < tolerance ? agreeing : differing);
  }
  return agreeing >= kMinConfirmingTies && agreeing > differing;
}

}  // namespace affmatch::detail
