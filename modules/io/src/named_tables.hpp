#pragma once

#include <map>
#include <optional>

#include "io/text.hpp"

/// Tables of points whose header names the columns. The functions throw std::runtime_error with the line and the cause.
namespace affmatch::detail {

struct NamedTable {
  std::map<std::string, std::size_t> places;  ///< Of the columns, by their names in lower case and without marks.
  std::vector<std::size_t> points;            ///< The columns of x and y in A, and perhaps of x and y in B.
  std::size_t width = 0;
  char separator = ' ';
  std::vector<Line> rows = {};

  /// The columns of these names. Empty unless all are there.
  std::vector<std::size_t> columnsOf(const std::vector<std::string>& names) const;
  /// For each row, the numbers in these columns.
  std::vector<std::vector<double>> read(const std::vector<std::size_t>& columns) const;
};

/// The table under the first header that names the points of both images; or with `needsB` off, at least those of A.
/// A header in a comment counts if it has as many cells as the rows.
std::optional<NamedTable> findNamedTable(std::string_view text, bool needsB);

/// Throws if the rows of numbers have a header, since their order may then be any. `example` is one that is understood.
void requireNoHeader(std::string_view text, const NumberRow& firstRow, const std::string& example);

}  // namespace affmatch::detail
