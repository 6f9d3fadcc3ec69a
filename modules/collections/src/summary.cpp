#include <algorithm>
#include <sstream>

#include "affmatch/collections/collection.hpp"
#include "files/read_file.hpp"

namespace affmatch {
namespace {

using detail::printable;

constexpr std::size_t kNamedImages = 4;  // of a piece

}  // namespace

std::string describe(const CollectionSummary& summary) {
  std::ostringstream text;
  text << "images   " << summary.images << " added, " << summary.skippedImages << " skipped\n"
       << "pairs    " << summary.pairs << " tried, " << summary.matchedPairs << " with matches, "
       << summary.lookAlikePairs << " dropped as repeated structure, " << summary.earlierPairs << " done before\n"
       << "matches  " << summary.matches << '\n'
       << "tracks   " << summary.tracks << '\n';
  for (const std::vector<int>& piece : summary.pieces) {
    text << (piece.size() > 1 ? "group    " + std::to_string(piece.size()) + " images: " : "left out ");
    for (std::size_t i = 0; i < std::min(kNamedImages, piece.size()); ++i)
      text << (i > 0 ? ", " : "") << printable(summary.names[piece[i]]);
    text << (piece.size() == 1             ? ": it matches none of the images that it was tried with\n"
             : piece.size() > kNamedImages ? ", ...\n"
                                           : "\n");
  }
  for (const std::string& note : summary.notes) text << "note     " << printable(note) << '\n';
  return text.str();
}

}  // namespace affmatch
