#include "records.hpp"

#include "archive.hpp"
#include "support/checks.hpp"

using namespace affmatch;
using namespace affmatch::detail;

BOOST_AUTO_TEST_SUITE(collections)

// If this fails, stored databases no longer open. Raise the format in journal.cpp, and migrate the old layout.
BOOST_AUTO_TEST_CASE(the_stored_records_keep_the_layout_of_their_format) {
  const StoredMatrix f{1}, h{2}, r{3};
  const std::vector<Tie> ties{{{4, 5}, {{6, 7}}}};
  const std::string tie = packed(std::uint64_t{1}, 4.0F, 5.0F, 6.0F, 7.0F, 1.0F, 0.0F, 0.0F, 1.0F);
  BOOST_CHECK(packed(Link{9, true, false, f, h, r, 8, ties, true}) ==
              packed(std::int32_t{9}, true, false, f, h, r, 8.0) + tie + packed(true));
  BOOST_CHECK(packed(ImageFacts{1, 2, 3, "c", "t", {4}}) == packed(std::int32_t{1}, std::int32_t{2}, 3.0,
                                                                   std::uint64_t{1}, 'c', std::uint64_t{1}, 't',
                                                                   std::uint64_t{1}, 4.0));
  BOOST_CHECK(packed(SeedFeatures{{}, "d"}) == packed(std::uint64_t{0}, std::uint64_t{1}, 'd'));
}

BOOST_AUTO_TEST_SUITE_END()
