#include "io/text.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "files/read_file.hpp"
#include "io/json.hpp"

namespace affmatch::detail {
namespace {

using namespace std::string_view_literals;

constexpr auto kNowhere = std::string_view::npos;
constexpr std::string_view kBlanks = " \t\v\f";
constexpr std::string_view kDigits = "0123456789";
constexpr std::size_t kExcerptBytes = 40;

bool startsWith(std::string_view text, std::string_view start) { return text.substr(0, start.size()) == start; }

/// The wide encoding that a byte-order mark, or else the zero bytes of the first two letters, point to.
const char* wideEncoding(std::string_view bytes) {
  if (startsWith(bytes, "\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (startsWith(bytes, "\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (startsWith(bytes, "\xFF\xFE")) return "UTF-16LE";
  if (startsWith(bytes, "\xFE\xFF")) return "UTF-16BE";
  if (bytes.size() >= 4 && bytes[0] != 0 && bytes[1] == 0 && bytes[2] != 0 && bytes[3] == 0) return "UTF-16LE";
  if (bytes.size() >= 4 && bytes[0] == 0 && bytes[1] != 0 && bytes[2] == 0 && bytes[3] != 0) return "UTF-16BE";
  return nullptr;
}

std::string toUtf8(std::string wide, const char* encoding) {
  std::string narrow(2 * wide.size(), '\0');
  char* in = wide.data();
  char* out = narrow.data();
  std::size_t inLeft = wide.size();
  std::size_t outLeft = narrow.size();
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) != -1) {
    iconv(converter, &in, &inLeft, &out, &outLeft);
    iconv_close(converter);
  }
  if (inLeft > 0) throw std::runtime_error(std::string("the text is not valid ") + encoding);
  narrow.resize(narrow.size() - outLeft);
  return narrow;
}

/// Splits at the given characters, and drops the empty parts.
void addWords(std::string_view text, std::string_view separators, std::vector<std::string_view>& words) {
  for (std::size_t start = text.find_first_not_of(separators); start != kNowhere;) {
    const std::size_t end = text.find_first_of(separators, start);
    words.push_back(text.substr(start, end - start));
    start = text.find_first_not_of(separators, end);
  }
}

/// One comma inside a word is a decimal mark, unless the row would then be too short. Several are separators.
std::vector<std::string_view> numberCells(std::string_view line, bool atLeastTwo) {
  std::vector<std::string_view> words;
  addWords(line.substr(0, line.find('#')), " \t\v\f\u00A0;|[]()\"'", words);
  std::vector<std::string_view> cells;
  for (std::string_view word : words) {
    word = word.substr(0, word.find_last_not_of(',') + 1);
    word.remove_prefix(std::min(word.find_first_not_of(','), word.size()));
    addWords(word, std::count(word.begin(), word.end(), ',') > 1 || (atLeastTwo && words.size() == 1) ? "," : "",
             cells);
  }
  return cells;
}

/// Whether the mark at `at` could separate thousands: 1 to 3 digits, not starting with 0, the mark, and 3 digits.
bool mayGroupThousands(std::string_view number, std::size_t at) {
  const std::size_t first = number.find_first_of(kDigits);
  return first < at && at - first <= 3 && number[first] != '0' && number.size() == at + 4 &&
         number.find_first_not_of(kDigits, at + 1) == kNowhere;
}

template <class T>
std::string shortest(T value) {
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value).ptr};
}

}  // namespace

std::string decodeText(std::string_view bytes) {
  const char* const encoding = wideEncoding(bytes);
  const std::string converted = encoding != nullptr ? toUtf8(std::string(bytes), encoding) : "";
  if (encoding != nullptr) bytes = converted;
  if (bytes.find('\0') != kNowhere) throw std::runtime_error("not a text file");

  // Line ends; byte-order marks, also those of joined files; DOS's end-of-file mark.
  constexpr std::pair<std::string_view, std::string_view> kReplacements[] = {
      {"\r\r\n", "\n"}, {"\r\n", "\n"}, {"\r", "\n"}, {"\uFEFF", ""}, {"\x1A", ""}};
  std::string text;
  text.reserve(bytes.size());
  while (!bytes.empty()) {
    const std::size_t plain = std::min(bytes.find_first_of("\r\xEF\x1A"), bytes.size());
    text += bytes.substr(0, plain);
    bytes.remove_prefix(plain);
    std::pair found(bytes.substr(0, 1), bytes.substr(0, 1));
    for (auto i = std::size(kReplacements); i-- > 0;) {
      if (startsWith(bytes, kReplacements[i].first)) found = kReplacements[i];
    }
    text += found.second;
    bytes.remove_prefix(found.first.size());
  }
  return text;
}

void requireText(std::string_view bytes) {
  if (wideEncoding(bytes) == nullptr && bytes.find('\0') != kNowhere) throw std::runtime_error("not a text file");
}

std::string readText(const std::filesystem::path& path) { return decodeText(readBytes(path, requireText)); }

void Line::fail(const std::string& cause) const {
  throw std::runtime_error("line " + std::to_string(number) + ": " + cause);
}

std::string_view trimmed(std::string_view text) {
  for (std::size_t before = kNowhere; text.size() != before;) {
    before = text.size();
    for (const std::string_view padding : {" "sv, "\t"sv, "\""sv, "\u00A0"sv}) {
      if (startsWith(text, padding)) text.remove_prefix(padding.size());
      if (text.size() >= padding.size() && text.substr(text.size() - padding.size()) == padding) {
        text.remove_suffix(padding.size());
      }
    }
  }
  return text;
}

std::string excerpt(std::string_view text) {
  return "'" + std::string(text.substr(0, kExcerptBytes)) + (text.size() > kExcerptBytes ? "...'" : "'");
}

bool isComment(std::string_view line) {
  line = trimmed(line);
  // Errors are in capitals in every language, and end with a mark; but for #N/A, and the #### of a narrow column.
  const std::string_view cell = line.substr(0, line.find_first_of(" \t,;|\""));
  const bool shouts = cell.size() > 3 && cell.find_first_of("abcdefghijklmnopqrstuvwxyz") == kNowhere &&
                      (cell.back() == '!' || cell.back() == '?' || cell == "#N/A");
  const bool inRow = !startsWith(line, "# ") && line.find_first_of(kDigits, cell.size()) != kNowhere &&
                     line.find_first_of("\t,;|") <= cell.size() + 1 && cell.size() > 2 &&
                     cell.find_first_of("abcdefghijklmnopqrstuvwxyz0123456789") == kNowhere;
  return (startsWith(line, "#") && !shouts && !inRow) || startsWith(line, "%") || startsWith(line, "//");
}

std::vector<Line> contentLines(std::string_view text, bool withComments) {
  std::vector<Line> lines;
  for (std::size_t number = 1; !text.empty(); ++number) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    const std::string_view content = trimmed(line);
    if ((withComments || !isComment(content)) && content.find_first_not_of(" \t\v\f,;|\"") != kNowhere)
      lines.push_back({number, line});
  }
  return lines;
}

std::vector<std::string_view> splitCells(std::string_view line, char separator) {
  std::vector<std::string_view> cells;
  bool quoted = false;
  std::size_t start = 0;
  for (std::size_t i = 0; i <= line.size(); ++i) {
    if (i < line.size()) {
      quoted ^= line[i] == '"';
      if (quoted || (separator == ' ' ? kBlanks.find(line[i]) == kNowhere : line[i] != separator)) continue;
    }
    if (separator != ' ' || i > start) cells.push_back(trimmed(line.substr(start, i - start)));
    start = i + 1;
  }
  return cells;
}

std::optional<double> NumberReader::tryRead(const Line& line, std::string_view cell) {
  cell = trimmed(cell);
  constexpr std::string_view kMinusSign = "\u2212";
  std::string number = startsWith(cell, kMinusSign) ? "-" + std::string(cell.substr(kMinusSign.size()))
                                                    : std::string(cell.substr(startsWith(cell, "+") ? 1 : 0));
  const std::size_t markAt = number.find_first_of(".,");
  Mark& mark = markAt != kNowhere && number[markAt] == ',' ? comma_ : point_;
  if (markAt != kNowhere) number[markAt] = '.';
  std::replace_if(
      number.begin(), number.end(), [](char c) { return c == 'D' || c == 'd'; }, 'e');  // Fortran's

  double value = 0;
  const auto [end, error] = std::from_chars(number.data(), number.data() + number.size(), value);
  if (error != std::errc() || end != number.data() + number.size()) return std::nullopt;
  if (markAt != kNowhere && !mayGroupThousands(number, markAt)) mark.surelyDecimal = true;
  if (markAt != kNowhere && mayGroupThousands(number, markAt) && !mark.doubtful) mark.doubtful.emplace(line, cell);
  return value;
}

double NumberReader::read(const Line& line, std::string_view cell) {
  const std::optional<double> value = tryRead(line, cell);
  if (!value) line.fail(trimmed(cell).empty() ? "a value is missing" : excerpt(cell) + " is not a number");
  if (!std::isfinite(*value)) line.fail(excerpt(cell) + " is not a finite number");
  return *value;
}

void NumberReader::finish() const {
  const bool commaInDoubt = comma_.doubtful && (!comma_.surelyDecimal || point_.surelyDecimal);
  const bool pointInDoubt = point_.doubtful && comma_.surelyDecimal;
  if (!commaInDoubt && !pointInDoubt) return;
  const auto& [line, cell] = *(commaInDoubt ? comma_ : point_).doubtful;
  line.fail(excerpt(cell) + " is ambiguous: write numbers with a decimal point and no thousands separator");
}

std::vector<NumberRow> numberRows(std::string_view text, bool atLeastTwo) {
  std::vector<NumberRow> rows;
  NumberReader reader;
  for (const Line& line : contentLines(text)) {
    const std::vector<std::string_view> cells = numberCells(line.text, atLeastTwo);
    const auto isNumber = [&](std::string_view cell) { return NumberReader().tryRead(line, cell).has_value(); };
    // A line that is mostly numbers is a damaged row, not a title.
    const bool title =
        rows.empty() && !cells.empty() &&
        2 * static_cast<std::size_t>(std::count_if(cells.begin(), cells.end(), isNumber)) <= cells.size();
    if (title || cells.empty()) continue;
    rows.push_back({line, {}});
    rows.back().values.reserve(cells.size());
    for (const std::string_view cell : cells) rows.back().values.push_back(reader.read(line, cell));
  }
  reader.finish();
  return rows;
}

std::string validUtf8(const std::string& text) { return Json::parse(toText(text)).get<std::string>(); }

std::string csvCell(const std::string& text) {
  std::string cell = text.find_first_of("=+-@") == 0 ? "\"'" : "\"";
  for (const char c : validUtf8(printable(text))) cell.append(c == '"' ? 2 : 1, c);
  return cell + '"';
}

std::string formatNumber(double value) { return shortest(value); }

std::string formatNumber(float value) { return shortest(value); }

}  // namespace affmatch::detail
