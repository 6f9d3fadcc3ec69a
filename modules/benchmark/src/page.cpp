#include "measures.hpp"
#include "plots.hpp"
#include "report/html.hpp"

namespace affmatch::detail {
namespace {

std::string element(const std::string& tag, const std::string& text) {
  return "<" + tag + ">" + escaped(text) + "</" + tag + ">";
}

std::string toHtml(const Table& table) {
  if (table.methods.empty()) return "";
  std::string html = "<div class=\"wide\"><table>\n";
  const auto rows = table.cells();
  for (const auto& row : rows) {
    html += "<tr>";
    for (const std::string& cell : row) html += element(&row == rows.data() ? "th" : "td", cell);
    html += "</tr>\n";
  }
  return html + "</table></div>\n";
}

std::string section(const Benchmark& benchmark, const std::string& scene) {
  std::string html = element("h2", scene.empty() ? "All pairs" : scene) + "\n<div class=\"charts\">\n";
  for (const Plot& plot : drawPlots(benchmark, scene)) html += plot.svg;
  return html + "</div>\n";
}

}  // namespace

std::string benchmarkReport(const Benchmark& benchmark) {
  std::string body = "<main id=\"report\">\n" + element("h1", "Detector and matcher benchmark");
  body +=
      element("p", benchmark.dataSet + ": " + std::to_string(benchmark.pairs.size()) +
                       (benchmark.pairs.size() == 1 ? " pair" : " pairs") + ". Protocol: " + benchmark.protocol + ".");
  body += toHtml(detectorTable(benchmark)) + toHtml(matcherTable(benchmark)) + element("p", kTableNote) + "<ul>";
  for (const char* note : kMatcherNotes)
    body += benchmark.matchers.empty() || benchmark.published ? "" : element("li", note);
  for (const std::string& remark : remarksOn(benchmark)) body += element("li", remark);
  for (const std::string& failure : failuresOf(benchmark)) body += element("li", failure);
  body += "</ul>\n" + section(benchmark, "");
  for (const std::string& scene : scenesOf(benchmark)) body += section(benchmark, scene);
  return htmlPage("affmatch benchmark", body + "</main>\n", toJson(benchmark), "");
}

}  // namespace affmatch::detail
