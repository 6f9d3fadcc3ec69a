#include <affmatch/affmatch.hpp>
#include <iostream>

int main(int argc, char** argv) {
  if (argc < 3) return 2;
  const affmatch::Features query = affmatch::detectFeatures(affmatch::readImage(argv[1]));
  affmatch::MatchOptions options;
  // Most images will not match, and this gives up on them early. It misses very steep views, and other sensors.
  options.simulateViews = false;
  for (int i = 2; i < argc; ++i) {
    const affmatch::Features other = affmatch::detectFeatures(affmatch::readImage(argv[i]));
    std::cout << argv[i] << ": " << affmatch::matchFeatures(query, other, options).matches.size() << " matches\n";
  }
}
