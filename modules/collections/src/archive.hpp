#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <vector>

/// Values as bytes, in the machine's own layout. A struct that is not plain data lists its members in `fields()`.
namespace affmatch::detail {

template <class T>
inline constexpr bool kIsSequence = std::is_same_v<T, std::string>;
template <class T>
inline constexpr bool kIsSequence<std::vector<T>> = true;

template <class T>
void pack(const T& value, std::string& bytes) {
  if constexpr (std::is_trivially_copyable_v<T>) {
    bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
  } else if constexpr (kIsSequence<T>) {
    pack(static_cast<std::uint64_t>(value.size()), bytes);
    bytes.append(reinterpret_cast<const char*>(value.data()), value.size() * sizeof value[0]);
    static_assert(std::is_trivially_copyable_v<typename T::value_type>);
  } else {
    std::apply([&](const auto&... members) { (pack(members, bytes), ...); }, const_cast<T&>(value).fields());
  }
}

template <class T>
void unpack(std::string_view& bytes, T& value) {
  const auto require = [&](std::uint64_t count, std::size_t size) {
    if (count > bytes.size() / size) throw std::runtime_error("a stored record is damaged");
  };
  if constexpr (std::is_trivially_copyable_v<T>) {
    require(1, sizeof value);
    bytes.remove_prefix(bytes.copy(reinterpret_cast<char*>(&value), sizeof value));
  } else if constexpr (kIsSequence<T>) {
    std::uint64_t count = 0;
    unpack(bytes, count);
    require(count, sizeof value[0]);
    value.resize(count);
    bytes.remove_prefix(bytes.copy(reinterpret_cast<char*>(value.data()), count * sizeof value[0]));
  } else {
    std::apply([&](auto&... members) { (unpack(bytes, members), ...); }, value.fields());
  }
}

template <class... T>
std::string packed(const T&... values) {
  std::string bytes;
  (pack(values, bytes), ...);
  return bytes;
}

/// Takes it from the front of the bytes.
template <class T>
T unpacked(std::string_view& bytes) {
  T value{};
  unpack(bytes, value);
  return value;
}

}  // namespace affmatch::detail
