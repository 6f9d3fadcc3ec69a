#pragma once

#include "colmap_database.hpp"
#include "file_state.hpp"

namespace affmatch::detail {

/// Our own tables in COLMAP's database: all that has been extracted and matched, so that a run can resume.
class Journal {
 public:
  explicit Journal(Sqlite& sqlite) : sqlite_(sqlite) {}

  /// Creates them, or brings an earlier format's up to date. Throws FileError for a later one's.
  void createTables();

  /// Forgets what another program has removed from its own tables, so that it is made again.
  void forgetWhatIsGone();

  /// The cameras that came from a calibration, by COLMAP's ids.
  std::map<std::int64_t, CalibratedCamera> cameras();
  void addCamera(std::int64_t id, const CalibratedCamera& camera);

  std::map<ImageId, FileState> files();
  void setFile(ImageId image, const FileState& file);

  std::map<ImageId, ImageFacts> images();
  SeedFeatures features(ImageId image);
  /// `ownKeypoints` says that no other program or release has given it any, so that ours can be appended.
  void addImage(ImageId image, const Extraction& extraction, bool ownKeypoints);
  bool hasOwnKeypoints(ImageId image);

  std::map<IdPair, Link> links();
  std::vector<Tie> ties(const IdPair& pair);
  /// Replaces an earlier try.
  void addPair(const IdPair& pair, const MatchedPair& matched);
  void forgetTies(const IdPair& pair);

 private:
  template <class T>
  T decoded(std::string_view bytes) const;

  Sqlite& sqlite_;
};

}  // namespace affmatch::detail
