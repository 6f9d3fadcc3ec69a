#include "keyed_values.hpp"

#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <cctype>
#include <utility>

#include "files/read_file.hpp"
#include "io/text.hpp"

namespace affmatch::detail {
namespace {

constexpr std::string_view kPunctuation = " \t\v\f\u00A0\"',:=[]{}()<>";
constexpr int kMaxYamlNodes = 2000000;  // aliases can make a short text endless
constexpr int kMaxYamlDepth = 20;
constexpr auto kNotFound = std::string_view::npos;

std::string normalised(std::string_view key) {
  std::string name = lowerCase(key);
  name.erase(std::remove_if(name.begin(), name.end(), [](char c) { return c == '_' || c == ' '; }), name.end());
  return name;
}

class Reader {
 public:
  void addKey(const std::string& key, const std::string& parent = "") {
    const bool ofMatrix =
        key == "rows" || key == "cols" || key == "sizes" || key == "dt" || key == "typeid" || key == "data";
    part_ = ofMatrix && !entries_.empty() ? key : "";
    if (part_.empty()) entries_.push_back({key, {}, {}, {}, parent});
  }

  void addValue(const Line& line, std::string_view word) {
    if (entries_.empty() || word.empty() || word == "-" || word == "---" || word == "..." || word.front() == '/' ||
        word.front() == '!')
      return;
    KeyedValues& entry = entries_.back();
    if (part_ == "data") return entry.numbers.push_back(NumberReader().read(line, word));
    const std::optional<double> number = NumberReader().tryRead(line, word);
    if (number && (part_ == "rows" || part_ == "cols" || part_ == "sizes")) entry.sides.push_back(*number);
    if (!part_.empty()) return;
    if (number) entry.numbers.push_back(*number);
    if (!number && entry.word.empty()) entry.word = lowerCase(word);
  }

  std::vector<KeyedValues> entries() const { return entries_; }

 private:
  std::vector<KeyedValues> entries_;
  std::string part_;  // the key inside a matrix
};

// NOLINTNEXTLINE(misc-no-recursion): the depth is bounded
void addNode(const YAML::Node& node, const std::string& parent, int depth, int& nodes, Reader& reader) {
  if (depth > kMaxYamlDepth || ++nodes > kMaxYamlNodes) throw std::runtime_error("it is nested too deeply");
  if (node.IsScalar()) return reader.addValue({static_cast<std::size_t>(node.Mark().line + 1), {}}, node.Scalar());
  for (const auto& child : node) {
    if (node.IsMap()) reader.addKey(normalised(child.first.Scalar()), parent);
    // A gap must not move the numbers after it to other places.
    if (node.IsSequence() && child.IsNull())
      reader.addValue({static_cast<std::size_t>(node.Mark().line + 1), {}}, "null");
    addNode(node.IsMap() ? child.second : static_cast<const YAML::Node&>(child),
            node.IsMap() ? normalised(child.first.Scalar()) : parent, depth + 1, nodes, reader);
  }
}

/// Whether the first line with a key has a colon after it.
bool isYaml(const std::vector<Line>& lines) {
  for (const Line& line : lines) {
    const std::size_t mark = line.text.find_first_of(":=<");
    if (mark != kNotFound) return line.text[mark] == ':';
  }
  return false;
}

/// As YAML proper. OpenCV writes "%YAML:1.0", and once wrote "x:1" without a blank. Editors add tabs and hard blanks.
std::string standardYaml(const std::vector<Line>& lines) {
  std::string yaml;
  std::size_t number = 1;
  for (const Line& line : lines) {
    yaml.append(line.number - std::exchange(number, line.number), '\n');
    for (std::size_t i = 0; i < line.text.size(); ++i) {
      const bool hardBlank = line.text.substr(i, 2) == "\u00A0";
      const char c = line.text[i];
      yaml += c == '\t' || hardBlank ? ' ' : c;
      if (c == ':' && i > 0 && std::isalpha(static_cast<unsigned char>(line.text[i - 1])) != 0 &&
          line.text.find_first_of("0123456789[-", i) == i + 1)
        yaml += ' ';
      i += hardBlank ? 1 : 0;
    }
  }
  return yaml;
}

std::vector<KeyedValues> parseYaml(const std::vector<Line>& lines) {
  Reader reader;
  int nodes = 0;
  try {
    addNode(YAML::Load(standardYaml(lines)), "", 0, nodes, reader);
  } catch (const YAML::Exception& error) {
    Line{static_cast<std::size_t>(error.mark.line + 1), {}}.fail("broken YAML or JSON: " + error.msg);
  }
  return reader.entries();
}

}  // namespace

std::vector<KeyedValues> parseKeyedValues(std::string_view text) {
  const std::vector<Line> lines = contentLines(text);
  const bool sections = text.find("[image]") != kNotFound;  // ost.txt, whose keys have lines of their own
  if (!sections && isYaml(lines)) return parseYaml(lines);
  Reader reader;
  for (const Line& line : lines) {
    const std::string_view whole = trimmed(line.text);
    if (sections && !whole.empty() && (whole[0] == '[' || std::isalpha(static_cast<unsigned char>(whole[0])) != 0)) {
      reader.addKey(normalised(whole));
      continue;
    }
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
  std::vector<KeyedValues> entries = reader.entries();
  // ost.txt names no model. ROS's calibrator writes four coefficients for a fisheye, and five or eight otherwise.
  const auto isFisheye = [](const KeyedValues& entry) {
    return entry.key == "distortion" && entry.numbers.size() == 4;
  };
  for (std::size_t i = 0; sections && i < entries.size(); ++i) {
    if (isFisheye(entries[i]))
      entries.insert(entries.begin() + static_cast<std::ptrdiff_t>(i++), {"distortionmodel", {}, "equidistant"});
  }
  return entries;
}

}  // namespace affmatch::detail
