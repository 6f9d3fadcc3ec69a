#include "keyed_values.hpp"

#include <algorithm>
#include <cctype>

#include "files/read_file.hpp"
#include "io/text.hpp"

namespace affmatch::detail {
namespace {

constexpr std::string_view kPunctuation = " \t\v\f\u00A0\"',:=[]{}()<>";
constexpr auto kNotFound = std::string_view::npos;

std::string normalised(std::string_view key) {
  std::string name = lowerCase(key);
  name.erase(std::remove(name.begin(), name.end(), '_'), name.end());
  return name;
}

class Reader {
 public:
  void addKey(const std::string& key) {
    const bool ofMatrix = key == "rows" || key == "cols" || key == "dt" || key == "typeid" || key == "data";
    part_ = ofMatrix && !entries_.empty() ? key : "";
    if (part_.empty()) entries_.push_back({key});
  }

  void addValue(const Line& line, std::string_view word) {
    if (entries_.empty() || word == "-" || word == "---" || word == "..." || word.front() == '/' || word.front() == '!')
      return;
    KeyedValues& entry = entries_.back();
    if (part_ == "data") return entry.numbers.push_back(NumberReader().read(line, word));
    const std::optional<double> number = NumberReader().tryRead(line, word);
    if (number && (part_ == "rows" || part_ == "cols")) entry.sides.push_back(*number);
    if (!part_.empty()) return;
    if (number) entry.numbers.push_back(*number);
    if (!number && entry.word.empty()) entry.word = lowerCase(word);
  }

  std::vector<KeyedValues> entries() const { return entries_; }

 private:
  std::vector<KeyedValues> entries_;
  std::string part_;  // the key inside a matrix
};

}  // namespace

std::vector<KeyedValues> parseKeyedValues(std::string_view text) {
  Reader reader;
  for (const Line& line : contentLines(text)) {
    const std::string_view content = line.text.substr(0, std::min(line.text.find(" #"), line.text.find("<!--")));
    for (std::size_t start = content.find_first_not_of(kPunctuation); start != kNotFound;) {
      const std::size_t end = std::min(content.find_first_of(kPunctuation, start), content.size());
      const std::string_view word = content.substr(start, end - start);
      const std::size_t after = content.find_first_not_of("\"' \t", end);
      const bool isKey = (start > 0 && content[start - 1] == '<') ||
                         (after != kNotFound && (content[after] == ':' || content[after] == '='));
      if (isKey && std::isalpha(static_cast<unsigned char>(word[0])) != 0) {
        reader.addKey(normalised(word));
      } else {
        reader.addValue(line, word);
      }
      start = content.find_first_not_of(kPunctuation, end);
    }
  }
  return reader.entries();
}

}  // namespace affmatch::detail
