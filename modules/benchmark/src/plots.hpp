#pragma once

#include "benchmark/scores.hpp"

namespace affmatch::detail {

struct Plot {
  std::string name;  ///< For its file.
  std::string svg;
};

/// Of a scene, or of all pairs for an empty name.
std::vector<Plot> drawPlots(const Benchmark& benchmark, const std::string& scene = "");

/// An HTML page with the tables and the plots.
std::string benchmarkReport(const Benchmark& benchmark);

/// Any name, as text in XML or HTML.
std::string escaped(const std::string& text);

}  // namespace affmatch::detail
