#include "named_tables.hpp"

#include <algorithm>
#include <array>
#include <functional>

#include "files/read_file.hpp"

namespace affmatch::detail {
namespace {

using NamePair = std::array<const char*, 2>;

constexpr std::array kCellSeparators{'\t', ';', ',', '|', ' '};
constexpr std::size_t kMaxTitleLines = 3;

/// The names of x and y. napari's axis 0 is y.
constexpr std::array<NamePair, 5> kAxisNames{
    {{"x", "y"}, {"u", "v"}, {"col", "row"}, {"column", "row"}, {"axis1", "axis0"}}};

/// The names of A and B, which stand before the axis's or after it.
constexpr std::array<NamePair, 22> kImageNames{{{"a", "b"},
                                                {"0", "1"},
                                                {"1", "2"},
                                                {"left", "right"},
                                                {"l", "r"},
                                                {"src", "dst"},
                                                {"source", "target"},
                                                {"source", "destination"},
                                                {"from", "to"},
                                                {"fixed", "moving"},
                                                {"query", "train"},
                                                {"kpts0", "kpts1"},
                                                {"mkpts0", "mkpts1"},
                                                {"pt1", "pt2"},
                                                {"", "b"},
                                                {"", "2"},
                                                {"", "1"},
                                                {"", "right"},
                                                {"", "dst"},
                                                {"", "target"},
                                                {"", "rough"},
                                                {"", "guess"}}};

/// The labels of the rows that spreadsheets and ImageJ's "Summarize" put under a table.
constexpr std::array kSummaryLabels{"total", "sum", "mean", "average"};

bool isLetterOrDigit(char c) { return (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9'); }

std::string_view uncommented(std::string_view line) {
  return line.substr(std::min(line.size(), isComment(line) ? line.find_first_not_of("#%/ ") : 0));
}

/// "X_left [px]" gives "xleft".
std::string plainName(std::string_view cell) {
  std::string name = lowerCase(cell);
  name.erase(std::remove_if(name.begin(), name.end(), std::not_fn(isLetterOrDigit)), name.end());
  if (name.size() > 2 && name.substr(name.size() - 2) == "px") name.resize(name.size() - 2);
  return name;
}

std::vector<std::size_t> pointColumnsOf(const NamedTable& table, bool needsB) {
  if (table.places.count("axis2") > 0) return {};  // in a volume, the first axes are not y and x
  const auto columnsFor = [&](const std::vector<std::string>& images) -> std::vector<std::size_t> {
    for (const NamePair& axes : kAxisNames) {
      for (const bool axisFirst : {true, false}) {
        std::vector<std::string> names;
        for (const std::string& image : images) {
          for (const char* axis : axes) names.push_back(axisFirst ? axis + image : image + axis);
        }
        if (auto columns = table.columnsOf(names); !columns.empty()) return columns;
      }
    }
    return {};
  };
  for (const auto& [a, b] : kImageNames) {
    if (auto columns = columnsFor({a, b}); !columns.empty()) return columns;
  }
  if (needsB) return {};
  const std::vector<std::size_t> bare = columnsFor({""});
  return bare.empty() ? columnsFor({"a"}) : bare;
}

/// Whether a word of the name is that of an axis, as in "x_warped".
bool namesAxis(std::string_view cell) {
  std::string word;
  for (const char c : lowerCase(cell) + " ") {
    if (c >= 'a' && c <= 'z') {
      word += c;
      continue;
    }
    const auto isWord = [&](const NamePair& axes) { return word == axes[0] || word == axes[1]; };
    if (word == "axis" || std::any_of(kAxisNames.begin(), kAxisNames.end(), isWord)) return true;
    word.clear();
  }
  return false;
}

/// As R's V1, V2 and MATLAB's Var1, Var2.
bool onlyNumbersColumns(const std::vector<std::string_view>& cells) {
  const std::string first = plainName(cells[0]), stem = first.substr(0, first.find_first_of("01"));
  const std::size_t start = first == stem + "1" ? 1 : 0;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (stem == "axis" || plainName(cells[i]) != stem + std::to_string(start + i)) return false;
  }
  return true;
}

}  // namespace

std::vector<std::size_t> NamedTable::columnsOf(const std::vector<std::string>& names) const {
  std::vector<std::size_t> columns;
  for (const std::string& name : names) {
    if (places.count(name) == 0) return {};
    columns.push_back(places.at(name));
  }
  return columns;
}

std::vector<std::vector<double>> NamedTable::read(const std::vector<std::size_t>& columns) const {
  std::vector<std::vector<double>> numbers;
  NumberReader reader;
  for (const Line& row : rows) {
    std::vector<std::string_view> cells = splitCells(row.text, separator);
    while (cells.size() > width && cells.back().empty()) cells.pop_back();
    for (const std::string_view cell : cells) {
      if (std::count(kSummaryLabels.begin(), kSummaryLabels.end(), lowerCase(cell)) > 0)
        row.fail("'" + std::string(cell) + "' labels a summary, not a point; remove the row");
    }
    std::vector<double>& values = numbers.emplace_back();
    for (const std::size_t column : columns) {
      if (cells.size() > width || column >= cells.size())
        row.fail("the row has " + std::to_string(cells.size()) + " cells, the header " + std::to_string(width));
      values.push_back(reader.read(row, cells[column]));
    }
  }
  reader.finish();
  return numbers;
}

std::optional<NamedTable> findNamedTable(std::string_view text, bool needsB) {
  const std::vector<Line> lines = contentLines(text, true);
  const auto isRow = [](const Line& line) { return !isComment(line.text); };
  std::size_t titles = 0;
  for (auto line = lines.begin(); line != lines.end() && titles < kMaxTitleLines; titles += isRow(*line++) ? 1 : 0) {
    const auto first = std::find_if(line + 1, lines.end(), isRow);
    for (const char separator : kCellSeparators) {
      const std::vector<std::string_view> cells = splitCells(uncommented(line->text), separator);
      NamedTable table{{}, {}, cells.size(), separator};
      for (std::size_t i = 0; i < cells.size(); ++i) table.places.emplace(plainName(cells[i]), i);
      if (cells.size() < 2 || (table.points = pointColumnsOf(table, needsB)).empty()) continue;
      const auto fits = [&](char own) {
        return first != lines.end() && splitCells(first->text, own).size() == table.width;
      };
      const auto* const ofRows =
          isRow(*line) ? &separator : std::find_if(kCellSeparators.begin(), kCellSeparators.end(), fits);
      if (ofRows == kCellSeparators.end()) continue;
      table.separator = *ofRows;
      std::copy_if(first, lines.end(), std::back_inserter(table.rows), isRow);
      return table;
    }
  }
  return std::nullopt;
}

void requireNoHeader(std::string_view text, const NumberRow& firstRow, const std::string& example) {
  for (const Line& line : contentLines(text, true)) {
    if (line.number >= firstRow.line.number) return;
    for (const char separator : kCellSeparators) {
      std::vector<std::string_view> cells = splitCells(uncommented(line.text), separator);
      if (cells.size() != firstRow.values.size()) continue;
      if (cells[0].empty()) cells.erase(cells.begin());  // over the rows' numbers
      // A title may have as many words by chance.
      const bool mayBeTitle =
          separator == ' ' || isComment(line.text) || std::count(cells.begin(), cells.end(), "") > 0;
      if (cells.empty() || onlyNumbersColumns(cells) ||
          (mayBeTitle && std::none_of(cells.begin(), cells.end(), namesAxis)))
        continue;
      line.fail("the header " + excerpt(trimmed(line.text)) + " does not say which column is which; one that does is " +
                example);
    }
  }
}

}  // namespace affmatch::detail
