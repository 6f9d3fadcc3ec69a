#pragma once

#include <tiffio.h>

#include <array>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

namespace affmatch::detail {

// Tags that libtiff leaves to its callers.
inline constexpr std::array<ttag_t, 4> kGeoNumberTags{33550, 33922, 34264, 34736};
inline constexpr ttag_t kGeoKeysTag = 34735;
inline constexpr ttag_t kGeoTextTag = 34737;
inline constexpr ttag_t kNoDataTag = 42113;  ///< GDAL's.
inline constexpr ttag_t kGdalMetadataTag = 42112;
inline constexpr ttag_t kRpcTag = 50844;
inline constexpr ttag_t kImageJCountsTag = 50838;
inline constexpr ttag_t kImageJBytesTag = 50839;

/// A TIFF, which keeps libtiff's first error instead of printing it.
class TiffFile {
 public:
  /// For reading.
  explicit TiffFile(std::string_view bytes);
  /// For writing into `bytes`, which are whole once this is destroyed.
  TiffFile(std::string& bytes, bool big);
  /// On disk, in a mode of TIFFOpen. Only what is asked for is read.
  TiffFile(const std::filesystem::path& path, const char* mode);
  TiffFile(const TiffFile&) = delete;
  TiffFile& operator=(const TiffFile&) = delete;

  TIFF* handle() const { return handle_.get(); }

  template <class T>
  T field(ttag_t tag, T value = 0) const {
    TIFFGetFieldDefaulted(handle(), tag, &value);
    return value;
  }

  /// Throws libtiff's error unless it is true.
  void require(bool success) const;

  /// Decodes a strip or a tile. Returns its number of bytes, or a negative number.
  tmsize_t readBlock(std::uint32_t index, void* out, tmsize_t capacity) const;

  /// How many pages like the current one would fit from its pixels to the end of the file. 0 unless it is uncompressed.
  double contiguousPages() const;
  /// Makes readBlock read from so many of those pages farther on.
  void skipPages(std::size_t count) { skippedBytes_ = count == 0 ? 0 : count * pageBytes(); }

 private:
  std::uint64_t pageBytes() const;
  void open(const char* mode, const char* path = nullptr);
  static int keepError(TIFF* handle, void* self, const char* module, const char* format, va_list arguments);
  static tmsize_t read(thandle_t self, void* out, tmsize_t count);
  static tmsize_t write(thandle_t self, void* data, tmsize_t count);
  static toff_t seek(thandle_t self, toff_t offset, int origin);

  std::string_view bytes_;
  std::string* written_ = nullptr;
  toff_t position_ = 0;
  std::uint64_t skippedBytes_ = 0;
  bool ranOut_ = false;
  bool writes_ = false;
  std::string error_;
  std::unique_ptr<TIFF, void (*)(TIFF*)> handle_{nullptr, TIFFClose};
};

}  // namespace affmatch::detail
