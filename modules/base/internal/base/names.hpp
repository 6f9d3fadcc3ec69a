#pragma once

#include <stdexcept>
#include <string>

namespace affmatch::detail {

/// The enumerator whose value is the name's place in `names`. `kind` says what is named, for the error.
template <class Enum, class Names>
Enum enumeratorNamed(const std::string& name, const Names& names, const std::string& kind) {
  std::string known;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (name == names[i]) return static_cast<Enum>(i);
    known += std::string(i > 0 ? ", " : "") + names[i];
  }
  throw std::invalid_argument("unknown " + kind + " '" + name + "'; choose from " + known);
}

}  // namespace affmatch::detail
