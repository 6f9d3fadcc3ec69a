#pragma once

#include <string>
#include <string_view>

namespace affmatch::detail {

/// A whole page. `script` finds `json` parsed in the constant `data`. Names travel in the JSON, and the
/// scripts show them as text; any in `body` must be escaped.
std::string htmlPage(std::string_view title, std::string_view body, std::string_view json, std::string_view script);

}  // namespace affmatch::detail
