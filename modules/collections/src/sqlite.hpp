#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

struct sqlite3;
struct sqlite3_stmt;

namespace affmatch::detail {

struct Blob {
  std::string_view bytes;
};

template <class T>
Blob blobOf(const T* values, std::size_t count) {
  return {{reinterpret_cast<const char*>(values), count * sizeof(T)}};
}

/// The values that a blob holds.
template <class T>
std::vector<T> valuesIn(std::string_view bytes) {
  std::vector<T> values(bytes.size() / sizeof(T));
  bytes.copy(reinterpret_cast<char*>(values.data()), values.size() * sizeof(T));
  return values;
}

/// A thin owner of an SQLite connection. Values are always bound, never spliced into SQL. Throws FileError.
class Sqlite {
 public:
  using Value = std::variant<std::nullptr_t, std::int64_t, std::string, Blob>;
  /// Integers come as decimal text, and NULL as an empty string.
  using Row = std::vector<std::string>;

  /// Creates the file if it is missing.
  explicit Sqlite(std::filesystem::path path);

  const std::filesystem::path& path() const { return path_; }

  /// Runs one statement.
  std::vector<Row> query(const std::string& sql, const std::vector<Value>& values = {});
  /// The first column of the first row; `otherwise` if there is none.
  std::int64_t integer(const std::string& sql, const std::vector<Value>& values = {}, std::int64_t otherwise = 0);
  bool hasColumn(const std::string& table, const std::string& column);
  std::int64_t lastRowId() const;
  /// Runs several statements.
  void execute(const std::string& sql);

  /// All that `work` writes appears, or none of it.
  template <class Work>
  void transaction(const Work& work) {
    execute("BEGIN IMMEDIATE");
    try {
      work();
      execute("COMMIT");
    } catch (...) {
      rollBack();
      throw;
    }
  }

 private:
  void check(int status) const;
  void rollBack() noexcept;

  std::filesystem::path path_;
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> connection_;
};

}  // namespace affmatch::detail
