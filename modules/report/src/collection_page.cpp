#include "affmatch/io/files.hpp"
#include "affmatch/report/report.hpp"
#include "io/json.hpp"
#include "picture.hpp"
#include "report/html.hpp"
#include "threads/parallel.hpp"

namespace affmatch {
namespace {

constexpr std::size_t kMaxThumbnails = 300;
constexpr int kThumbnailSide = 120;  // pixels

constexpr const char* kCollectionBody =
    R"(<div id="report"><h1 id="summary"></h1><div id="warnings"></div><div id="pieces"></div></div>
)";
constexpr const char* kCollectionScript =
#include "collection_page.js.inc"
    ;

}  // namespace

std::string collectionReport(const std::filesystem::path& folder, const CollectionSummary& summary) {
  std::vector<std::string> thumbnails(summary.names.size());
  detail::parallelFor(thumbnails.size() <= kMaxThumbnails ? thumbnails.size() : 0, 1, [&](std::size_t i) {
    try {
      thumbnails[i] = detail::toDataUrl(detail::toPicture(readImage(folder / summary.names[i]), kThumbnailSide).pixels);
    } catch (const FileError&) {
      thumbnails[i].clear();  // the page shows a dot
    }
  });
  detail::Json page{{"names", summary.names}, {"thumbnails", thumbnails},   {"pieces", summary.pieces},
                    {"notes", summary.notes}, {"skipped", summary.skipped}, {"ties", detail::Json::array()}};
  for (const ImagePair& tie : summary.ties) page["ties"].push_back({tie.a, tie.b, tie.matches});
  return detail::htmlPage("affmatch: collection", kCollectionBody, detail::toText(page), kCollectionScript);
}

}  // namespace affmatch
