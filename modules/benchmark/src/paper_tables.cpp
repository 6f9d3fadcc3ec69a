#include <map>

#include <opencv2/core.hpp>

#include "files/read_file.hpp"
#include "io/text.hpp"
#include "measures.hpp"

namespace affmatch::detail {
namespace {

using Rows = std::vector<std::vector<std::string>>;

/// A header, and a row for each method.
Rows byMethod(const Table& table) {
  Rows rows{{table.kind}};
  for (const Measure& measure : table.measures) rows[0].push_back(measure.label());
  for (std::size_t method = 0; method < table.methods.size(); ++method) {
    std::vector<std::string>& row = rows.emplace_back(1, table.methods[method]);
    for (std::size_t i = 0; i < table.measures.size(); ++i)
      row.push_back(table.measures[i].text(table.figures[i][method].value));
  }
  return rows;
}

std::string inLatex(const std::string& text) {
  static const std::map<char, std::string> kCommands{{'\\', "\\textbackslash{}"},
                                                     {'~', "\\textasciitilde{}"},
                                                     {'^', "\\textasciicircum{}"},
                                                     {'<', "\\textless{}"},
                                                     {'>', "\\textgreater{}"},
                                                     {'|', "\\textbar{}"},
                                                     {'[', "{[}"},
                                                     {'*', "{*}"}};
  std::string result;
  for (const char c : validUtf8(printable(text))) {
    if (std::string_view("#$%&_{}").find(c) != std::string_view::npos) result += '\\';
    result += kCommands.count(c) > 0 ? kCommands.at(c) : std::string(1, c);
  }
  return result;
}

std::string inMarkdown(const std::string& text) {
  std::string result;
  for (const char c : validUtf8(printable(text))) {
    if (std::string_view("\\`*_[]<>|&~$").find(c) != std::string_view::npos) result += '\\';
    result += c;
  }
  return result;
}

std::string joinedCells(const std::vector<std::string>& cells, const char* separator,
                        std::string (*escape)(const std::string&)) {
  std::string line;
  for (const std::string& cell : cells) line += (&cell == cells.data() ? "" : separator) + escape(cell);
  return line;
}

/// A row of LaTeX in small print, to stand under a method's figures.
std::string intervalsOf(const Table& table, std::size_t method) {
  std::string line;
  for (std::size_t i = 0; i < table.measures.size(); ++i) {
    const Figure& figure = table.figures[i][method];
    const Measure& measure = table.measures[i];
    line += " & ";
    if (!std::isnan(figure.low))
      line += cv::format("{\\scriptsize [%s, %s]%s}", measure.text(figure.low).c_str(),
                         measure.text(figure.high).c_str(), figure.differs ? "*" : "");
  }
  return line;
}

std::string captionOf(const Benchmark& benchmark) {
  std::string text = "Pairs: " + std::to_string(benchmark.pairs.size()) + ". Protocol: " + benchmark.protocol + ".";
  for (const std::string& warning : warningsOf(benchmark)) text += " " + warning;
  return text;
}

}  // namespace

std::string toLatex(const Benchmark& benchmark) {
  std::string text;
  for (const Table& table : {detectorTable(benchmark), matcherTable(benchmark)}) {
    if (table.methods.empty()) continue;
    const Rows rows = byMethod(table);
    text +=
        "\\begin{table}\n\\centering\n\\begin{tabular}{l" + std::string(table.measures.size(), 'r') + "}\n\\hline\n";
    text += joinedCells(rows[0], " & ", inLatex) + " \\\\\n\\hline\n";
    for (std::size_t method = 0; method < table.methods.size(); ++method)
      text += joinedCells(rows[method + 1], " & ", inLatex) + " \\\\\n" + intervalsOf(table, method) + " \\\\\n";
    text += "\\hline\n\\end{tabular}\n\\caption{" +
            inLatex(captionOf(benchmark) +
                    " Brackets hold the 95% interval over the pairs. * marks a difference from the first row that "
                    "holds at that level.") +
            "}\n\\end{table}\n";
  }
  return text;
}

std::string toMarkdown(const Benchmark& benchmark) {
  std::string text;
  for (const Table& table : {detectorTable(benchmark), matcherTable(benchmark)}) {
    if (table.methods.empty()) continue;
    Rows rows = byMethod(table);
    rows.emplace(rows.begin() + 1, table.measures.size() + 1, "---:")->front() = "---";
    for (const auto& row : rows) text += "| " + joinedCells(row, " | ", inMarkdown) + " |\n";
    text += "\n";
  }
  return text + inMarkdown(captionOf(benchmark)) + "\n";
}

}  // namespace affmatch::detail
