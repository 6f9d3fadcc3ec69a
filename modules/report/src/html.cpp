#include "report/html.hpp"

namespace affmatch::detail {
namespace {

constexpr const char* kStyle =
#include "page.css.inc"
    ;
constexpr const char* kSharedScript =
#include "page.js.inc"
    ;

}  // namespace

std::string htmlPage(std::string_view title, std::string_view body, std::string_view json, std::string_view script) {
  std::string page = "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n";
  page +=
      "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<link rel=\"icon\" href=\"data:,\">\n";
  page.append("<title>")
      .append(title)
      .append("</title>\n<style>\n")
      .append(kStyle)
      .append("</style>\n<body>\n")
      .append(body);
  page += R"(<script id="data" type="application/json">)";
  for (const char c : json)
    page += c == '<' ? std::string_view("\\u003c") : std::string_view(&c, 1);  // cannot end the element
  page += "</script>\n<script>\n'use strict';\nconst data = JSON.parse(document.getElementById('data').textContent);\n";
  page += kSharedScript;
  return page.append(script).append("</script>\n</body>\n</html>\n");
}

}  // namespace affmatch::detail
