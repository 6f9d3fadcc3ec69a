#pragma once

#include "affmatch/collections/collection.hpp"
#include "collections/colmap_database.hpp"

/// The units of a collection's work. They do not touch the database, so they can run on any thread or machine.
/// Images are taken as stored, not turned by EXIF, because COLMAP takes them so.
namespace affmatch::detail {

/// Throws FileError.
ImageRecord extractImage(const std::filesystem::path& folder, const std::string& name,
                         const CollectionOptions& options);

/// The record's features with the image's pixels. Throws FileError.
Features prepareImage(const std::filesystem::path& folder, const ImageRecord& record, const CollectionOptions& options);

PairRecord matchPair(const Features& a, const Features& b, const CollectionOptions& options);

}  // namespace affmatch::detail
