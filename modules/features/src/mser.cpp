// OpenCV's MSER measures stability between the thresholds at which a region changes, and so misses plain shapes, which
// never do. Here a region's strength is its margin: the range of thresholds over which it hardly grows.
#include "mser.hpp"

#include <opencv2/core.hpp>
#include <optional>

#include "base/disjoint_sets.hpp"
#include "base/numeric.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

constexpr int kLevels = 256;
constexpr double kMinArea = 30;     // pixels
constexpr double kMaxGrowth = 1.4;  // of the area, within the margin
constexpr double kMinMargin = 5;    // grey levels
constexpr double kMaxBarAspect = 100;
constexpr double kAreaPower = 0.2;           // noise gives small regions wide margins by chance
constexpr double kPixelVariance = 1.0 / 12;  // a pixel is a unit square, not a point

/// The sums of 1, x, y, xx, xy and yy over a region's pixels, and how many of those lie on the image's border.
using Sums = Eigen::Array<double, 7, 1>;

/// A connected region of the pixels up to one threshold.
struct Node {
  Sums sums;
  int level = 0;
  int parent = -1;

  double area() const { return sums[0]; }
};

/// Floods an image from its darkest pixels up. A node comes before its parent.
class ComponentTree {
 public:
  explicit ComponentTree(const cv::Mat1b& image) : size_(image.size()), owners_(image.total(), -1) {
    std::array<std::vector<int>, kLevels> byLevel;
    for (int i = 0; i < size_.area(); ++i) byLevel[image(i)].push_back(i);
    for (int level = 0; level < kLevels; ++level) {
      for (const int pixel : byLevel[level]) flood(pixel);
      for (const int pixel : byLevel[level]) record(components_[sets_.compress(owners_[pixel])], level);
    }
  }

  std::vector<Node> nodes;

 private:
  struct Component {
    Sums sums = Sums::Zero();
    std::vector<int> latest = {};  // the nodes that have no parent yet
  };

  int joined(int first, int second) {
    if (first < 0 || first == second) return second;
    sets_.join(first, second);
    Component &kept = components_[std::min(first, second)], &absorbed = components_[std::max(first, second)];
    kept.sums += absorbed.sums;
    kept.latest.insert(kept.latest.end(), absorbed.latest.begin(), absorbed.latest.end());
    return std::min(first, second);
  }

  void flood(int pixel) {
    const int column = pixel % size_.width, row = pixel / size_.width;
    const std::array inside{column > 0, column + 1 < size_.width, row > 0, row + 1 < size_.height};
    const std::array steps{-1, 1, -size_.width, size_.width};
    int owner = -1;
    for (std::size_t i = 0; i < steps.size(); ++i) {
      if (inside[i] && owners_[pixel + steps[i]] >= 0) owner = joined(owner, sets_.compress(owners_[pixel + steps[i]]));
    }
    if (owner < 0) {
      owner = sets_.add();
      components_.emplace_back();
    }
    owners_[pixel] = owner;
    const double x = column, y = row;
    components_[owner].sums +=
        (Sums() << 1, x, y, x * x, x * y, y * y, inside[0] && inside[1] && inside[2] && inside[3] ? 0 : 1).finished();
  }

  void record(Component& component, int level) {
    if (component.sums[0] < kMinArea || (!component.latest.empty() && nodes[component.latest[0]].level == level))
      return;
    for (const int child : component.latest) nodes[child].parent = static_cast<int>(nodes.size());
    component.latest.assign(1, static_cast<int>(nodes.size()));
    nodes.push_back({component.sums, level});
  }

  cv::Size size_;
  std::vector<int> owners_;
  std::vector<Component> components_;
  DisjointSets sets_;
};

/// The margin of a node, and the node in the middle of it.
std::pair<double, const Node*> marginOf(const Node& node, const std::vector<Node>& nodes) {
  const Node* last = &node;
  while (last->parent >= 0 && nodes[last->parent].area() <= kMaxGrowth * node.area()) last = &nodes[last->parent];
  if (last->parent < 0) return {0, &node};
  const Node& beyond = nodes[last->parent];
  const double margin =
      beyond.level - node.level - 1 + (kMaxGrowth * node.area() - last->area()) / (beyond.area() - last->area());
  const Node* middle = &node;
  while (nodes[middle->parent].level <= node.level + margin / 2) middle = &nodes[middle->parent];
  return {margin, middle};
}

std::optional<Frame> frameOf(const Sums& sums) {
  const Sums means = sums / sums[0];
  const Eigen::Vector2d centre(means[1], means[2]);
  const Eigen::Matrix2d covariance = (Eigen::Matrix2d() << means[3], means[4], means[4], means[5]).finished() -
                                     centre * centre.transpose() + kPixelVariance * Eigen::Matrix2d::Identity();
  const auto [variance, direction] = dominantAxis(covariance);
  // A filled ellipse's radii are twice its standard deviations; at the usual magnification we draw just that.
  const Eigen::Vector2d radii =
      Eigen::Vector2d(variance, covariance.trace() - variance).cwiseSqrt() * 2 / kRegionMagnification;
  if (sums[6] > 0 || !(radii.x() <= kMaxBarAspect * radii.y())) return std::nullopt;  // the border cuts a shape off
  return Frame{centre, rotationTo(direction) * radii.asDiagonal()};
}

void findDarkRegions(const cv::Mat1b& image, std::vector<Detection>& found) {
  const std::vector<Node> nodes = ComponentTree(image).nodes;
  std::vector<double> margins(nodes.size());
  std::transform(nodes.begin(), nodes.end(), margins.begin(),
                 [&](const Node& node) { return marginOf(node, nodes).first; });
  std::vector<bool> outdone(nodes.size());
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const int parent = nodes[i].parent;
    if (parent >= 0 && nodes[parent].area() <= kMaxGrowth * nodes[i].area())
      outdone[margins[i] < margins[parent] ? i : parent] = true;
    if (outdone[i] || margins[i] < kMinMargin) continue;
    const Node& middle = *marginOf(nodes[i], nodes).second;
    if (const auto frame = frameOf(middle.sums))
      found.push_back({*frame, static_cast<float>(margins[i] / kLevels * std::pow(middle.area(), kAreaPower))});
  }
}

}  // namespace

std::vector<Detection> findMsers(const cv::Mat1b& image) {
  return parallelCollect<Detection>(2, 1, [&](std::size_t side, std::size_t /*end*/, std::vector<Detection>& found) {
    findDarkRegions(side == 0 ? image.clone() : cv::Mat1b(~image), found);
  });
}

}  // namespace affmatch::detail
