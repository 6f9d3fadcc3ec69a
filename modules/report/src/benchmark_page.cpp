#include "io/benchmark_files.hpp"
#include "report/html.hpp"

namespace affmatch::detail {
namespace {

constexpr const char* kScript =
#include "benchmark_page.js.inc"
    ;

}  // namespace

std::string benchmarkReport(const Benchmark& benchmark) {
  return htmlPage("affmatch benchmark", "<main id=\"report\"></main>\n", toJson(benchmark), kScript);
}

}  // namespace affmatch::detail
