#include "affmatch/geometry/overlap.hpp"

#include <cstdio>

#include "affmatch/geometry/crossings.hpp"
#include "affmatch/io/text_files.hpp"
#include "affmatch/report/report.hpp"
#include "commands.hpp"
#include "files/read_file.hpp"
#include "io/text.hpp"

namespace affmatch::cli {
namespace {

constexpr std::string_view kMatrixPrefix = "matrix:";

Ellipse parseEllipse(const std::string& text) {
  const bool matrix = text.rfind(kMatrixPrefix, 0) == 0;
  const std::vector<std::string_view> cells =
      detail::splitCells(std::string_view(text).substr(matrix ? kMatrixPrefix.size() : 0), ',');
  std::vector<double> v;
  for (const std::string_view cell : cells) {
    if (const auto value = detail::NumberReader().tryRead({}, cell)) v.push_back(*value);
  }
  if (cells.size() != 5 || v.size() != 5) throw UsageError("'" + text + "' is not five numbers, x,y,a,b,theta");
  try {
    if (matrix) return Ellipse::fromShapeMatrix({v[0], v[1]}, (Eigen::Matrix2d() << v[2], v[3], v[3], v[4]).finished());
    return {{v[0], v[1]}, v[2], v[3], v[4]};
  } catch (const std::invalid_argument& error) {
    throw std::runtime_error(text + ": " + error.what());
  }
}

void printTable(const EllipsePairs& pairs) {
  const std::vector<double> areas = intersectionAreas(pairs.first, pairs.second);
  const std::vector<double> ratios = overlapRatios(pairs.first, pairs.second);
  std::printf("area\tjaccard\tcrossings\n");
  for (std::size_t i = 0; i < areas.size(); ++i) {
    std::printf("%.17g\t%.17g\t%zu\n", areas[i], ratios[i],
                intersect(pairs.first[i], pairs.second[i]).crossings.size());
  }
}

}  // namespace

void runOverlap(const OverlapArguments& arguments) {
  if (!arguments.table.empty()) return printTable(readEllipsePairs(arguments.table));
  if (arguments.ellipses.size() != 2) throw UsageError("give two ellipses, or --table");
  const Ellipse first = parseEllipse(arguments.ellipses[0]);
  const Ellipse second = parseEllipse(arguments.ellipses[1]);
  if (!arguments.drawing.empty()) {
    if (detail::lowerCaseExtension(arguments.drawing) != ".svg")
      throw FileError(arguments.drawing, "the drawing's name must end in .svg");
    checkOutputs({arguments.drawing}, {});
    writeFile(arguments.drawing, drawOverlap(first, second));
  }
  const Intersection intersection = intersect(first, second);
  std::printf("relation   %s\narea       %.17g\njaccard    %.17g\ncrossings  %zu\n", toString(intersection.relation),
              intersectionArea(first, second), overlapRatio(first, second), intersection.crossings.size());
  for (const auto& [point, tangent] : intersection.crossings) {
    std::printf("  %-8s %.17g %.17g\n", tangent ? "tangent" : "crossing", point.x(), point.y());
  }
}

}  // namespace affmatch::cli
