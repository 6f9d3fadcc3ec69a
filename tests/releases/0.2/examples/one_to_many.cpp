#include <affmatch/affmatch.hpp>
#include <iostream>

int main(int argc, char** argv) {
  if (argc < 3) return 2;
  const affmatch::Features query = affmatch::detectFeatures(affmatch::readImage(argv[1]));
  for (int i = 2; i < argc; ++i) {
    const affmatch::Features other = affmatch::detectFeatures(affmatch::readImage(argv[i]));
    std::cout << argv[i] << ": " << affmatch::matchFeatures(query, other).matches.size() << " matches\n";
  }
}
