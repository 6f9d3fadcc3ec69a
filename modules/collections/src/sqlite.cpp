#include "sqlite.hpp"

#include <sqlite3.h>

#include "affmatch/io/files.hpp"

namespace affmatch::detail {
namespace {

constexpr int kBusyMilliseconds = 30000;  // how long to wait for another program's lock

int bindValue(sqlite3_stmt* statement, int index, const Sqlite::Value& value) {
  if (std::holds_alternative<std::nullptr_t>(value)) return sqlite3_bind_null(statement, index);
  if (const auto* integer = std::get_if<std::int64_t>(&value)) return sqlite3_bind_int64(statement, index, *integer);
  if (const auto* text = std::get_if<std::string>(&value)) {
    return sqlite3_bind_text64(statement, index, text->data(), text->size(), nullptr, SQLITE_UTF8);
  }
  const std::string_view bytes = std::get<Blob>(value).bytes;
  return sqlite3_bind_blob64(statement, index, bytes.empty() ? "" : bytes.data(), bytes.size(), nullptr);
}

}  // namespace

Sqlite::Sqlite(std::filesystem::path path) : path_(std::move(path)), connection_(nullptr, sqlite3_close) {
  sqlite3* connection = nullptr;
  // Made absolute, so that no name reads as ":memory:" or as a URI.
  const int status = sqlite3_open(std::filesystem::absolute(path_).c_str(), &connection);
  connection_.reset(connection);
  check(status);
  sqlite3_busy_timeout(connection, kBusyMilliseconds);
}

std::vector<Sqlite::Row> Sqlite::query(const std::string& sql, const std::vector<Value>& values) {
  sqlite3_stmt* statement = nullptr;
  check(sqlite3_prepare_v2(connection_.get(), sql.c_str(), -1, &statement, nullptr));
  const std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> guard(statement, sqlite3_finalize);
  for (std::size_t i = 0; i < values.size(); ++i) check(bindValue(statement, static_cast<int>(i) + 1, values[i]));
  std::vector<Row> rows;
  int status = SQLITE_OK;
  while ((status = sqlite3_step(statement)) == SQLITE_ROW) {
    Row& row = rows.emplace_back(sqlite3_column_count(statement));
    for (int i = 0; i < static_cast<int>(row.size()); ++i) {
      const auto* bytes = static_cast<const char*>(sqlite3_column_blob(statement, i));
      if (bytes != nullptr) row[i].assign(bytes, sqlite3_column_bytes(statement, i));
    }
  }
  check(status);
  return rows;
}

std::int64_t Sqlite::integer(const std::string& sql, const std::vector<Value>& values, std::int64_t otherwise) {
  const std::vector<Row> rows = query(sql, values);
  return rows.empty() ? otherwise : std::strtoll(rows[0][0].c_str(), nullptr, 10);
}

bool Sqlite::hasColumn(const std::string& table, const std::string& column) {
  return integer("SELECT count(*) FROM pragma_table_info(?) WHERE name = ?", {table, column}) > 0;
}

std::int64_t Sqlite::lastRowId() const { return sqlite3_last_insert_rowid(connection_.get()); }

void Sqlite::execute(const std::string& sql) {
  check(sqlite3_exec(connection_.get(), sql.c_str(), nullptr, nullptr, nullptr));
}

void Sqlite::check(int status) const {
  if (status != SQLITE_OK && status != SQLITE_DONE) throw FileError(path_, sqlite3_errmsg(connection_.get()));
}

void Sqlite::rollBack() noexcept { sqlite3_exec(connection_.get(), "ROLLBACK", nullptr, nullptr, nullptr); }

}  // namespace affmatch::detail
