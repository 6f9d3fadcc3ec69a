#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace affmatch::detail {

/// A key of a YAML, XML or JSON file, and what follows it up to the next.
struct KeyedValues {
  std::string key;  ///< In lower case, without underscores.
  std::vector<double> numbers = {};
  std::string word = {};           ///< The first value that is no number, in lower case.
  std::vector<double> sides = {};  ///< Of an OpenCV or ROS matrix, whose `data` are the numbers.
};

/// Calibration files come in dialects that no one library reads, and cv::FileStorage hangs on some damaged ones. All
/// are flat lists of keys and numbers, so this reads them alike. Empty for a text without keys.
std::vector<KeyedValues> parseKeyedValues(std::string_view text);

}  // namespace affmatch::detail
