#include <affmatch/geometry/crossings.hpp>
#include <affmatch/geometry/overlap.hpp>
#include <iostream>

int main() {
  const affmatch::Ellipse first({0, 0}, 2, 1, 0);  // centre, semi-axes, angle
  const affmatch::Ellipse second({0, 0}, 1, 2, 0);
  const double jaccard = affmatch::overlapRatio(first, second);
  std::cout << "Jaccard index " << jaccard << '\n';
  for (const affmatch::Crossing& crossing : affmatch::intersect(first, second).crossings) {
    std::cout << crossing.point.transpose() << '\n';
  }
}
