#pragma once

#include <string>

#include "evaluation/benchmark.hpp"

namespace affmatch::detail {

std::string toJson(const Benchmark& benchmark);
/// A row for each pair and detector, and one for each pair's matcher.
std::string toCsv(const Benchmark& benchmark);

}  // namespace affmatch::detail
