#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// The one place that deals with encodings, line ends, comments, separators and decimal marks.
namespace affmatch::detail {

/// UTF-8 with "\n" line ends, from UTF-8, UTF-16 or UTF-32 with any line ends. Other bytes pass unchanged.
std::string decodeText(std::string_view bytes);
/// These throw std::runtime_error with the cause alone. The first looks at the start of a file.
void requireText(std::string_view bytes);
std::string readText(const std::filesystem::path& path);

struct Line {
  std::size_t number;
  std::string_view text;

  /// Throws std::runtime_error with the line's number and the cause.
  [[noreturn]] void fail(const std::string& cause) const;
};

/// Without blanks and quotation marks at either end.
std::string_view trimmed(std::string_view text);
/// The start of a text in quotes, for a message.
std::string excerpt(std::string_view text);

/// Whether the line starts with #, % or //; but not with a spreadsheet's error, such as #DIV/0!.
bool isComment(std::string_view line);
/// The lines that hold something: not blank, not only separators, and unless asked for, not a comment.
std::vector<Line> contentLines(std::string_view text, bool withComments = false);

/// Splits a table's line at `separator`, outside quotes; ' ' stands for any run of blanks. Empty cells are kept.
std::vector<std::string_view> splitCells(std::string_view line, char separator);

/// Parses the numbers of one file, whose decimal mark may be a point or a comma.
class NumberReader {
 public:
  /// Empty if the cell is no number. NaN and infinity are numbers here.
  std::optional<double> tryRead(const Line& line, std::string_view cell);
  /// Fails unless the cell is a finite number.
  double read(const Line& line, std::string_view cell);
  /// Call after the last cell. Fails if a mark might have been a thousands separator.
  void finish() const;

 private:
  struct Mark {
    bool surelyDecimal = false;                            // as in 0,5 or 12,25
    std::optional<std::pair<Line, std::string>> doubtful;  // the first like 1,234
  };
  Mark point_;
  Mark comma_;
};

struct NumberRow {
  Line line;
  std::vector<double> values;
};

/// A file of nothing but finite numbers, under an optional title. Any mix of blanks, commas, semicolons and brackets
/// separates them. A row such as "12,5" is one number, unless `atLeastTwo` says that it cannot be.
std::vector<NumberRow> numberRows(std::string_view text, bool atLeastTwo = false);

/// With the bytes that are not UTF-8, as a file's name may have them, replaced.
std::string validUtf8(const std::string& text);

/// Quoted, as valid UTF-8 on one line; and marked as text where a spreadsheet would run it as a formula.
std::string csvCell(const std::string& text);

/// The shortest text that reads back as the same number, in any locale.
std::string formatNumber(double value);
std::string formatNumber(float value);

}  // namespace affmatch::detail
