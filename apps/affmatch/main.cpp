// The command line's grammar. What each subcommand does is in the file of its name.
#include <CLI/CLI.hpp>
#include <csignal>
#include <iostream>
#include <opencv2/core/utils/logger.hpp>

#ifdef __GLIBC__
#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>
#endif

#include "base/instruction_sets.hpp"
#include "commands.hpp"
#include "console.hpp"
#include "files/read_file.hpp"
#include "suggestion.hpp"

namespace affmatch::cli {
namespace {

constexpr int kFailure = 1;
constexpr int kWrongUsage = 2;
constexpr const char* kOutOfMemory =
    "there is not enough memory; try smaller images, --preset fast, or fewer --threads";
constexpr int kMaxThreads = 1024;

const CLI::Range kAtLeastOne(1, std::numeric_limits<int>::max(), "1 or more");
const CLI::Validator kPositive(
    [](const std::string& text) {
      return std::strtod(text.c_str(), nullptr) > 0 ? "" : text + " is not a number above 0";
    },
    "above 0");

/// An option whose word `parse` turns into a value, or rejects with the list of the words.
template <class T>
void addNamed(CLI::App& app, const std::string& flag, T& value, T (*parse)(const std::string&),
              const std::string& help) {
  app.add_option_function<std::string>(
         flag, [&value, parse](const std::string& name) { value = parse(name); }, help)
      ->type_name("NAME")
      ->default_str(toString(value));
}

CLI::Option* addFile(CLI::App& app, const std::string& flag, std::string& name, const std::string& help) {
  return app.add_option(flag, name, help)->type_name("FILE");
}

CLI::App& addCommand(CLI::App& app, const std::string& name, const std::string& help) {
  CLI::App& command = *app.add_subcommand(name, help);
  // OpenCV's pool has one thread for each core, and warns of a request for more.
  const auto setThreads = [](int count) { cv::setNumThreads(std::min(count, cv::getNumberOfCPUs())); };
  command.add_option_function<int>("--threads", setThreads, "At most so many; results do not depend on it")
      ->check(CLI::Range(1, kMaxThreads))
      ->group("Resources");
  command.add_flag_callback("-q,--quiet", beQuiet, "Print nothing but warnings and errors")->group("Resources");
  return command;
}

/// For one that reads images.
CLI::App& addCommand(CLI::App& app, const std::string& name, const std::string& help, ReadImageOptions& reading) {
  CLI::App& command = addCommand(app, name, help);
  command.add_option("--max-megapixels", reading.maxMegapixels, "Refuse larger images")
      ->check(kPositive)
      ->capture_default_str()
      ->group("Resources");
  return command;
}

void addDetection(CLI::App& command, DetectOptions& options) {
  const auto choose = [&options](const std::vector<std::string>& names) {
    options.detectors.clear();
    for (const std::string& name : names) {
      const Detector detector = detectorNamed(name);
      if (std::count(options.detectors.begin(), options.detectors.end(), detector) == 0)
        options.detectors.push_back(detector);
    }
  };
  command
      .add_option_function<std::vector<std::string>>(
          "--detector", choose, "hessian-affine (the default), harris-affine, dog-affine, mser, sift, akaze, orb")
      ->type_name("NAME")
      ->delimiter(',')
      ->allow_extra_args(false);
  command.add_option("--max-features,--max-regions", options.maxRegions, "Keep the strongest ellipses of each image")
      ->check(kAtLeastOne);
  command.add_flag_callback(
      "--circles", [&options] { options.adaptShape = false; }, "Do not adapt the regions' shapes");
}

void addNormalisation(CLI::App& command, RepeatabilityOptions& options) {
  CLI::Option* radius =
      command.add_option("--radius", options.normalisedRadius, "Normalise regions to this mean radius, in pixels")
          ->check(kPositive)
          ->capture_default_str();
  command
      .add_flag_callback(
          "--no-normalise", [&options] { options.normalisedRadius = 0; }, "Compare regions at their own size")
      ->excludes(radius);
}

void addSeed(CLI::App& command, std::uint64_t& seed) {
  command.add_option("--seed", seed, "Seed of the random sampling")
      ->type_name("N")
      ->check(CLI::NonNegativeNumber.description(""));
}

void addIntrinsics(CLI::App& command, std::string& fileA, std::string& fileB) {
  addFile(command, "--intrinsics-a,--intrinsics", fileA,
          "A's camera, for --model essential: fx,fy,cx,cy, or a file with a 3x3 matrix or a calibration");
  addFile(command, "--intrinsics-b", fileB, "B's, if it is another");
}

void addSearch(CLI::App& command, MatchOptions& options) {
  addSeed(command, options.seed);
  command.add_option("--guess-error", options.guessError, "Pixels by which the guess can be off, at most")
      ->check(kPositive)
      ->needs("--guess");
  addNamed(command, "--motion", options.motion, motionNamed, "Where parts move differently: any, moving or still");
  command.add_option("--time-limit", options.timeLimit, "Return the best result so far after so many seconds")
      ->type_name("SECONDS")
      ->check(kPositive)
      ->group("Resources");
}

/// What `match` and `transfer` share.
void addPair(CLI::App& c, MatchArguments& a) {
  addFile(c, "A", a.imageA, "The first image")->required();
  addFile(c, "B", a.imageB, "The second image")->required();
  addNamed(c, "--model", a.options.model, modelNamed,
           "none, translation, rigid, similarity, affine, homography, fundamental or essential");
  addNamed(c, "--preset", a.options.preset, presetNamed, "realtime, fast, default or thorough");
  addFile(c, "-o,--output", a.output, "Write the result as JSON, or as CSV to a .csv; - is standard output");
  addFile(c, "--mask-a", a.maskA, "Match only where this image is not zero");
  addFile(c, "--mask-b", a.maskB, "The same for B");
  c.add_flag("--mirror", a.options.mirror, "Also try B's mirror image");
  addFile(c, "--guess", a.guess,
          "Start from this rough homography or affine transform from A to B, or from an earlier result");
  addSearch(c, a.options);
  addIntrinsics(c, a.intrinsicsA, a.intrinsicsB);
  c.add_option("--max-error", a.options.maxModelError,
               "Inlier threshold in pixels; by default 2, or 1 from an epipolar line")
      ->check(kPositive);
}

void addTransfer(CLI::App& app, TransferArguments& a) {
  CLI::App& c = addCommand(app, "transfer", "Find your points of one image in another", a.match.reading);
  addPair(c, a.match);
  addFile(c, "--points", a.points, "Rows of x and y in A; or with a rough x and y in B as well")->required();
}

void addTrack(CLI::App& app, TrackArguments& a) {
  CLI::App& c = addCommand(app, "track", "Follow points through the frames of a video", a.reading);
  c.add_option("FRAMES", a.frames, "Image files in their order, or a TIFF of many pages")
      ->type_name("FILE")
      ->required();
  addFile(c, "--points", a.points, "Rows of x and y in the first frame; row i becomes track i");
  c.add_option_function<int>(
       "--max-tracks", [&a](int count) { a.maxTracks = count; },
       "Start tracks until so many are alive; by default 1000, or none beside --points")
      ->check(kAtLeastOne);
  addFile(c, "--mask", a.mask, "Track only where this image is not zero");
  addFile(c, "-o,--output", a.output, "Write the tracks as CSV; - is standard output");
  addFile(c, "--draw", a.drawing, "Draw their trails on the last frame, as .png or .jpg");
}

void addIndex(CLI::App& app, IndexArguments& a) {
  CLI::App& c = addCommand(app, "index", "Make an index of reference images, or add to one", a.options.reading);
  c.add_option("FOLDER", a.folder, "The images, in it or below it; or one image")->required();
  addFile(c, "-o,--output", a.output, "The index; a stopped run resumes")->required();
  c.add_flag("--remove-missing", a.options.removeMissing, "Forget the references whose files are gone");
}

void addFind(CLI::App& app, FindArguments& a) {
  CLI::App& c = addCommand(app, "find", "Find which images of an index a photograph shows", a.options.reading);
  addFile(c, "QUERY", a.query, "The photograph")->required();
  addFile(c, "--index", a.index, "What the index command has made")->required();
  c.add_option("--top", a.options.top, "At most so many results")->check(kAtLeastOne)->capture_default_str();
  addNamed(c, "--model", a.options.model, modelNamed, "From the query to a reference: any that match takes");
  addFile(c, "-o,--output", a.output, "Write the results as JSON; - is standard output");
}

void addEstimate(CLI::App& app, EstimateArguments& a) {
  CLI::App& c = addCommand(app, "estimate", "Fit a model to matches, without images");
  addFile(c, "MATCHES", a.matches, "Rows of x and y in A and in B: text, CSV, JSON, .npy or .npz")->required();
  addNamed(c, "--model", a.options.model, modelNamed,
           "translation, rigid, similarity, affine, homography, fundamental or essential");
  addFile(c, "-o,--output", a.output,
          "Write the result as JSON, or the inliers as CSV to a .csv; - is standard output");
  addIntrinsics(c, a.intrinsicsA, a.intrinsicsB);
  c.add_option("--max-error", a.options.maxModelError,
               "Inlier threshold in the points' units; by default it is estimated")
      ->check(kPositive);
  addFile(c, "--initial", a.initial, "Also start from this 3x3 matrix, or from an earlier result");
  c.add_option("--size-a", a.sizeA, "A's size; by default the box around its points")
      ->type_name("WxH")
      ->delimiter('x')
      ->expected(1, 2)
      ->allow_extra_args(false)
      ->check(kAtLeastOne.description(""));
  c.add_option("--size-b", a.sizeB, "B's, if it is another")
      ->type_name("WxH")
      ->delimiter('x')
      ->expected(1, 2)
      ->allow_extra_args(false)
      ->check(kAtLeastOne.description(""));
  c.add_option("--min-overlap", a.options.minOverlap, "The Jaccard index that a match with frames needs; 0 for no test")
      ->capture_default_str();
  addSeed(c, a.options.seed);
}

void addMatch(CLI::App& app, MatchArguments& a) {
  CLI::App& c = addCommand(app, "match", "Match two images", a.reading);
  addPair(c, a);
  addFile(c, "--draw", a.drawing, "Draw the matches, as .png or .jpg");
  addFile(c, "--report", a.report, "Write an HTML page on which to explore them");
  addFile(c, "--cloud", a.cloud,
          "For --model essential, write the triangulated points as a coloured .ply with normals");
  c.add_flag("--multi-instance", a.options.multiInstance, "Find every copy of A in B");
  addFile(c, "--matches", a.matches, "Start from another matcher's matches: text, CSV, JSON, .npy or .npz");
  c.add_flag("--rounds", a.rounds, "Print the seeds, the matches and the time of each round of the search");
  addDetection(c, a.options.detection);
  addFile(c, "--features-a,--regions-a", a.featuresA, "Take A's features from an Oxford or JSON file");
  addFile(c, "--features-b,--regions-b", a.featuresB, "The same for B");
  const auto addSwitch = [&c](const std::string& flag, bool& stage, const std::string& help) {
    c.add_flag_callback(
         flag, [&stage] { stage = false; }, help)
        ->group("Stages");
  };
  c.add_option("--min-overlap", a.options.minOverlap, "The Jaccard index that a match needs; 0 for no test")
      ->capture_default_str()
      ->group("Stages");
  addSwitch("--no-align", a.options.align, "Propagation alone: no alignment, and so no guided matches or views");
  addSwitch("--no-guided", a.options.guidedMatches,
            "Only matches between two detected features; with --matches, only those");
  addSwitch("--no-competition", a.options.competeRegions, "Keep regions that compete for the same image area");
  addSwitch("--no-views", a.options.simulateViews, "No synthesised views, and no multimodal search");
  addSwitch("--no-rematch", a.options.rematchUnderModel, "No guided matching under the fitted model");
}

void addRegister(CLI::App& app, RegisterArguments& a) {
  CLI::App& c = addCommand(app, "register", "Register one image, or a stack, to another", a.reading);
  addFile(c, "FIXED", a.fixed, "The reference image")->required();
  c.add_option("MOVING", a.moving, "The image that is warped onto it; or several, or a TIFF of many pages")
      ->type_name("FILE")
      ->required();
  addNamed(c, "--model", a.options.model, modelNamed,
           "none for dense flow; translation, rigid, similarity, affine or homography");
  addNamed(c, "--preset", a.options.preset, presetNamed, "realtime, fast, default or thorough");
  addFile(c, "-o,--output", a.output, "Write MOVING on FIXED's pixels, as .tif, .png or .jpg");
  addFile(c, "--output-mask", a.outputMask,
          "Write its mask: 255 where valid, 128 where a gap is filled, 0 where empty");
  addFile(c, "--field", a.field, "Write the dense flow as Middlebury .flo");
  addFile(c, "--report", a.report, "Write an HTML page on which to compare the two");
  addFile(c, "--matrix", a.matrix, "Write the model's matrix, from FIXED to MOVING, as text");
  addFile(c, "--motions", a.motions, "Write each page's matrix and confidence as CSV");
  c.add_flag("--nearest", a.warping.nearest, "Take the nearest pixel's value, as label images need");
  c.add_flag_callback(
      "--no-fill", [&a] { a.warping.fillGaps = false; }, "Leave gaps in the flow empty");
  c.add_flag("--despite-warnings", a.despiteWarnings, "Also write a result that has a warning");
  addFile(c, "--mask-fixed", a.fixedMask, "Match only where this image is not zero");
  addFile(c, "--mask-moving", a.movingMask, "The same for MOVING");
  c.add_flag("--mirror", a.options.mirror, "Also try MOVING's mirror image");
  addFile(c, "--guess", a.guess, "Start from this rough homography or affine transform, from FIXED to MOVING");
  addSearch(c, a.options);
}

void addDetect(CLI::App& app, DetectArguments& a) {
  CLI::App& c = addCommand(app, "detect", "Find an image's affine-covariant regions", a.reading);
  addFile(c, "IMAGE", a.image, "The image")->required();
  addDetection(c, a.options);
  addFile(c, "--mask", a.mask, "Detect only where this image is not zero");
  addFile(c, "--regions", a.regions, "Orient and describe this file's regions instead")
      ->excludes("--detector", "--max-regions", "--circles", "--mask");
  addFile(c, "-o,--output", a.output, "Write the features");
  c.add_option("--format", a.format, "By default json for a name that ends in .json, and else oxford")
      ->check(CLI::IsMember({"oxford", "json"}));
  CLI::Option* with = c.add_flag_callback(
      "--descriptors", [&a] { a.descriptors = true; }, "Write descriptors (the default for JSON)");
  c.add_flag_callback(
       "--no-descriptors", [&a] { a.descriptors = false; }, "Leave them out (the default for Oxford files)")
      ->excludes(with);
  addFile(c, "--draw", a.drawing, "Draw the regions, as .png or .jpg");
}

void addOverlap(CLI::App& app, OverlapArguments& a) {
  CLI::App& c = *app.add_subcommand("overlap", "Intersect two ellipses, or a table of pairs");
  CLI::Option* two =
      c.add_option("ELLIPSES", a.ellipses, "Two, each x,y,a,b,theta (radians), or u,v,a,b,c with 'matrix:' in front");
  CLI::Option* table =
      addFile(c, "--table", a.table, "Has the columns x1 y1 a1 b1 theta1 x2 y2 a2 b2 theta2")->excludes(two);
  addFile(c, "--draw", a.drawing, "Draw the two, as .svg")->excludes(table);
}

void addRepeatability(CLI::App& app, RepeatabilityArguments& a) {
  CLI::App& c = addCommand(app, "repeatability", "Score a detector, or two region files, on one pair", a.reading);
  addFile(c, "A", a.imageA, "The first image")->required();
  addFile(c, "B", a.imageB, "The second image")->required();
  addFile(c, "--homography", a.homography, "From A to B")->required();
  addDetection(c, a.detection);
  CLI::Option* first = addFile(c, "--regions-a", a.regionsA, "A's regions, instead of a detector's");
  CLI::Option* second = addFile(c, "--regions-b", a.regionsB, "B's regions")->needs(first);
  first->needs(second)->excludes("--detector", "--max-regions", "--circles");
  addNormalisation(c, a.options);
  addFile(c, "-o,--output", a.output, "Write the scores as JSON");
}

/// --regions takes several folders, and so also a DATA that follows them: the last word of its last run of several.
void addDataAndRegions(CLI::App& c, BenchmarkArguments& a) {
  c.add_option("DATA", a.dataSet,
               "A folder in the Oxford, HPatches or EVD layout, or a list of pairs with their ground truth");
  const auto spare = std::make_shared<std::ptrdiff_t>(0);  // an index of the folders; the first is never spare
  const auto take = [&a, spare](const std::vector<std::string>& words) {
    a.regionFolders.insert(a.regionFolders.end(), words.begin(), words.end());
    if (words.size() > 1) *spare = static_cast<std::ptrdiff_t>(a.regionFolders.size()) - 1;
  };
  c.add_option_function<std::vector<std::string>>("--regions", take,
                                                  "Also score region files, laid out like the images")
      ->type_name("FOLDER")
      ->trigger_on_parse();
  c.callback([&a, spare] {
    if (!a.dataSet.empty()) return;
    if (*spare == 0) throw CLI::RequiredError("DATA");
    a.dataSet = a.regionFolders[*spare];
    a.regionFolders.erase(a.regionFolders.begin() + *spare);
  });
}

/// Published protocols, and other people's programs.
void addFairness(CLI::App& c, BenchmarkArguments& a) {
  c.add_option_function<std::string>(
       "--protocol", [&a](const std::string& name) { a.options.protocol = detail::protocolNamed(name); },
       "Score every method alike: mma, homography, homography-loftr, pose-superglue[-indoor], pose-loftr[-indoor], "
       "mikolajczyk or lenc")
      ->type_name("NAME");
  c.add_option_function<std::string>(
       "--estimator", [&a](const std::string& name) { a.options.estimator = detail::estimatorNamed(name); },
       "ransac, magsac or affmatch; by default the protocol's, or magsac")
      ->type_name("NAME");
  c.add_option("--inlier-threshold", a.options.inlierThreshold, "The estimator's threshold, in pixels")
      ->check(kPositive);
  c.add_option("--matcher-command", a.matcherCommands, "Also run a matcher, with {a}, {b} and {out} in its command")
      ->type_name("NAME=COMMAND")
      ->allow_extra_args(false);
  c.add_option("--detector-command", a.detectorCommands, "Also run a detector, with {image} and {out} in its command")
      ->type_name("NAME=COMMAND")
      ->allow_extra_args(false);
  c.add_option("--timeout", a.timeoutSeconds, "Seconds after which a command has failed")
      ->check(kPositive)
      ->capture_default_str();
  c.add_option("--cache", a.cache, "Keep the methods' results here, to resume or to score them again")
      ->type_name("FOLDER");
}

void addBenchmark(CLI::App& app, BenchmarkArguments& a) {
  detail::BenchmarkOptions& options = a.options;
  CLI::App& c = addCommand(app, "benchmark", "Compare detectors and matchers on a data set", options.reading);
  addDataAndRegions(c, a);
  c.add_option("--images", a.imageFolder, "Where a list's images are; by default beside it")->type_name("FOLDER");
  addDetection(c, options.detection);
  c.remove_option(c.get_option("--detector"));
  const auto choose = [&options](const std::vector<std::string>& names) {
    for (const std::string& name : names) {
      if (std::count(options.detectors.begin(), options.detectors.end(), name) == 0)
        options.detectors.push_back(detail::builtInDetector(name, 0, true).name);
    }
  };
  c.add_option_function<std::vector<std::string>>(
       "--detector", choose,
       "hessian-affine (the default), harris-affine, dog-affine, or as circles hessian, harris, dog; mser; OpenCV's "
       "sift, akaze, orb, or with our shapes sift-affine and so on")
      ->type_name("NAME")
      ->delimiter(',')
      ->allow_extra_args(false);
  c.get_option("--max-regions")->capture_default_str();
  c.add_flag_callback(
       "--no-detector", [&a] { a.detectors = false; }, "Score only the matchers")
      ->excludes("--detector", "--regions");
  c.add_option("--matcher", options.matchers, "affmatch (the default), affmatch-own-model, and OpenCV's sift and orb")
      ->type_name("NAME")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->check(CLI::IsMember({"affmatch", "affmatch-own-model", "sift", "orb"}).description(""));
  addFairness(c, a);
  c.add_flag_callback(
      "--no-timing", [&options] { options.timed = false; }, "State no times, and so run the pairs side by side");
  c.add_option("--matches", a.matchFolders, "Also score matches from files, one for each pair")
      ->type_name("FOLDER")
      ->allow_extra_args(false);
  c.add_flag_callback(
       "--no-matcher", [&options] { options.matchers.clear(); }, "Run no matcher")
      ->excludes("--matcher");
  c.add_option("--tolerance", options.tolerance, "Pixels within which a match is correct, unless the list says")
      ->check(kPositive)
      ->capture_default_str();
  CLI::Option* shake =
      c.add_option("--shake", options.shake, "First crop, resize and compress the images a little, by this seed")
          ->type_name("SEED")
          ->excludes("--regions", "--matches");
  c.add_flag("--turn", options.turn, "Also rotate B by a multiple of 90 degrees")->needs(shake);
  c.add_flag("--fields", options.fields,
             "Also score register's dense flow, where there is ground truth for every pixel");
  addNamed(c, "--preset", options.matching.preset, presetNamed, "Our matcher's: realtime, fast, default or thorough");
  c.add_flag("--multi-instance", options.matching.multiInstance, "As for match");
  c.add_flag("--mirror", options.matching.mirror, "As for match");
  c.add_flag_callback(
      "--no-align", [&options] { options.matching.align = false; }, "As for match");
  addNormalisation(c, options.repeatability);
  addFile(c, "-o,--output", a.output, "Write the scores as JSON");
  addFile(c, "--csv", a.csv, "Write them as CSV");
  addFile(c, "--latex", a.latex, "Write them as LaTeX tables");
  addFile(c, "--markdown", a.markdown, "Write them as Markdown tables");
  addFile(c, "--report", a.report, "Write an HTML page with the curves");
  c.add_option("--plots", a.plotFolder, "Write the curves as SVG files")->type_name("FOLDER");
}

void addBatch(CLI::App& app, BatchArguments& a) {
  CLI::App& c = addCommand(app, "batch", "Match a folder of images into a COLMAP database", a.options.reading);
  c.add_option("FOLDER", a.folder, "The images, in it or below it")->required();
  addFile(c, "--colmap-database", a.database, "Made, or added to; a stopped run resumes")->required();
  CLI::Option* list = addFile(c, "--pairs", a.pairList, "Match only these: two image names a line");
  CLI::Option* window = c.add_option("--window", a.options.window, "Match each image only with the next so many")
                            ->check(kAtLeastOne)
                            ->excludes(list);
  c.add_flag("--all-pairs", a.options.allPairs, "Try every pair, however many images there are")
      ->excludes(list, window);
  addFile(c, "--report", a.report, "Write an HTML page with the graph of images");
  addNamed(c, "--preset", a.options.preset, presetNamed, "fast, default or thorough");
  c.add_option("--max-features,--max-regions", a.options.maxRegions, "Keep the strongest ellipses of each image")
      ->check(kAtLeastOne);
  c.add_flag("--update", a.options.update,
             "Bring the database up to date with images that were replaced, renamed or removed");
  c.add_flag("--confirm-removal", a.options.confirmRemoval, "Let --update remove most of the stored images")
      ->needs("--update");
  c.add_flag("--single-camera", a.options.singleCamera, "All images of one size share a camera");
  addFile(c, "--intrinsics", a.intrinsics, "The camera of all images: any calibration that match takes");
  c.add_option("--masks", a.masks, "Match only where NAME.png in this folder is not zero, as COLMAP does")
      ->type_name("FOLDER");
}

/// `--detector` takes all the detectors' names that follow it, and leaves any other word to the command.
std::vector<std::string> withDetectorsJoined(const std::vector<std::string>& words) {
  const auto isDetector = [](const std::string& word) {
    try {
      return detail::builtInDetector(word.substr(0, word.find(',')), 0, true), true;
    } catch (const std::invalid_argument&) {
      return false;
    }
  };
  std::vector<std::string> joined;
  for (const std::string& word : words) {
    const bool continues = joined.size() >= 2 && joined[joined.size() - 2] == "--detector" && isDetector(word);
    if (continues) joined.back() += "," + word;
    if (!continues) joined.push_back(word);
  }
  return joined;
}

/// Says which word is no subcommand or flag, and what may have been meant. Empty if all are known.
std::string explainUnknownWord(const CLI::App& app, const std::vector<std::string>& words) {
  const auto explain = [](const char* kind, const std::string& word,
                          const std::vector<std::string>& names) -> std::string {
    if (std::count(names.begin(), names.end(), word) > 0) return "";
    const std::string nearest = nearestName(word, names);
    return std::string("there is no ") + kind + " '" + word +
           (nearest.empty() ? "'" : "'; did you mean '" + nearest + "'?");
  };
  std::vector<std::string> names;
  if (app.get_subcommands().empty()) {
    for (const CLI::App* command : app.get_subcommands({})) names.push_back(command->get_name());
    return words.empty() ? "" : explain("subcommand", words[0], names);
  }
  for (const CLI::Option* option : app.get_subcommands()[0]->get_options()) {
    for (const std::string& name : option->get_lnames()) names.push_back("--" + name);
  }
  for (const std::string& word : words) {
    if (word == "--") break;
    std::string explanation = word.rfind("--", 0) == 0 ? explain("flag", word.substr(0, word.find('=')), names) : "";
    if (!explanation.empty()) return explanation;
  }
  return "";
}

/// Each round frees pictures of a few megabytes that the next needs again. By default, glibc hands them back at once.
/// And it takes memory in small pages, whose faults cost a tenth of a run.
void keepFreedMemory() {
#ifdef __GLIBC__
  constexpr int kMegabyte = 1 << 20;
  mallopt(M_MMAP_THRESHOLD, 16 * kMegabyte);
  mallopt(M_TRIM_THRESHOLD, 64 * kMegabyte);
  mallopt(M_TOP_PAD, 32 * kMegabyte);
  char* const end = static_cast<char*>(sbrk(0));
  void* volatile const block = std::malloc(kMegabyte);  // makes the heap grow by the pad
  madvise(end, static_cast<char*>(sbrk(0)) - end, MADV_HUGEPAGE);
  mallopt(M_TOP_PAD, 0);
  std::free(block);
#endif
}

/// A signal still ends the program, but leaves no unfinished file. One that is ignored, as under nohup, stays so.
void cleanUpOnSignals() {
  const auto handle = [](int number) {
    detail::removeUnfinishedFiles();
    std::signal(number, SIG_DFL);
    std::raise(number);
  };
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    if (std::signal(number, handle) == SIG_IGN) std::signal(number, SIG_IGN);
  }
}

int run(int argc, char** argv) {
  CLI::App app("Matches images by ellipse overlap and match propagation.", "affmatch");
  app.set_version_flag("--version", "affmatch " AFFMATCH_VERSION);
  app.require_subcommand(1);
  std::vector<std::function<void()>> runners;
  const auto add = [&](auto addGrammar, auto runCommand, auto arguments) {
    const auto held = std::make_shared<decltype(arguments)>();
    addGrammar(app, *held);
    const CLI::App* const command = app.get_subcommands({}).back();
    runners.emplace_back([=] { return command->parsed() ? runCommand(*held) : void(); });
  };
  add(addMatch, runMatch, MatchArguments());
  add(addEstimate, runEstimate, EstimateArguments());
  add(addTransfer, runTransfer, TransferArguments());
  add(addTrack, runTrack, TrackArguments());
  add(addRegister, runRegister, RegisterArguments());
  add(addIndex, runIndex, IndexArguments());
  add(addFind, runFind, FindArguments());
  add(addDetect, runDetect, DetectArguments());
  add(addOverlap, runOverlap, OverlapArguments());
  add(addRepeatability, runRepeatability, RepeatabilityArguments());
  add(addBenchmark, runBenchmark, BenchmarkArguments());
  add(addBatch, runBatch, BatchArguments());

  if (argc == 1) return std::cerr << app.help(), kWrongUsage;

  const std::vector<std::string> words = withDetectorsJoined({argv + 1, argv + argc});
  try {
    app.parse(std::vector(words.rbegin(), words.rend()));
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    const std::string explanation = explainUnknownWord(app, words);
    throw UsageError(explanation.empty() ? error.what() : explanation);
  } catch (const std::invalid_argument& error) {  // an unknown name
    throw UsageError(error.what());
  }
  for (const auto& runIfChosen : runners) runIfChosen();
  if (!std::cout.flush() || std::fflush(stdout) != 0 || std::ferror(stdout) != 0)
    throw std::runtime_error("standard output: cannot write");
  return 0;
}

}  // namespace
}  // namespace affmatch::cli

int main(int argc, char** argv) {
  using namespace affmatch::cli;
  std::signal(SIGXFSZ, SIG_IGN);  // a file-size limit then fails the write, as a full disk does
  cleanUpOnSignals();
  keepFreedMemory();
  cv::utils::logging::setLogLevel(cv::utils::logging::LOG_LEVEL_SILENT);
  affmatch::detail::followOpenCvInstructionSets();
  try {
    return run(argc, argv);
  } catch (const UsageError& error) {
    printProblem(std::string(error.what()) + " (see --help)");
    return kWrongUsage;
  } catch (const std::bad_alloc&) {
    printProblem(kOutOfMemory);
  } catch (const cv::Exception& error) {
    printProblem(error.code == cv::Error::StsNoMem ? kOutOfMemory : error.what());
  } catch (const std::exception& error) {
    printProblem(error.what());
  }
  return kFailure;
}
