// Follows an object through the frames of a video, and finds it again after losing it.
#include <affmatch/affmatch.hpp>
#include <iostream>

int main(int argc, char** argv) {
  if (argc < 3) return 2;
  const affmatch::Features object = affmatch::detectFeatures(affmatch::readImage(argv[1]));
  affmatch::MatchOptions options;
  options.model = affmatch::Model::Homography;
  options.preset = affmatch::Preset::Realtime;
  for (int i = 2; i < argc; ++i) {
    const affmatch::Features frame = affmatch::withImage({}, affmatch::readImage(argv[i]));
    const affmatch::MatchResult result = affmatch::matchFeatures(object, frame, options);
    // Without a guess, the next frame is searched all over.
    options.guess = result.warnings.empty() ? affmatch::guessFrom(result) : std::nullopt;
    std::cout << argv[i] << (options.guess ? ": found\n" : ": lost\n");
  }
}
