#pragma once

#include <string>
#include <string_view>

#include "evaluation/benchmark.hpp"

namespace affmatch::detail {

/// A whole page. `script` finds `json` parsed in the constant `data`. No name is ever written into the markup: they
/// travel in the JSON, and the scripts show them as text.
std::string htmlPage(std::string_view title, std::string_view body, std::string_view json, std::string_view script);

std::string benchmarkReport(const Benchmark& benchmark);

}  // namespace affmatch::detail
