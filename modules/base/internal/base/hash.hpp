#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace affmatch::detail {

/// FNV-1a. Unlike std::hash it is the same in every build, and so can be stored.
class StableHash {
 public:
  StableHash& add(std::string_view bytes) {
    for (const unsigned char byte : bytes) value_ = (value_ ^ byte) * 1099511628211U;
    return *this;
  }

  std::string text() const { return std::to_string(value_); }

 private:
  std::uint64_t value_ = 14695981039346656037U;
};

}  // namespace affmatch::detail
