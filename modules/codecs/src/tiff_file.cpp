#include "tiff_file.hpp"

#include <cerrno>
#include <cstdio>

#include <unistd.h>

#include <vector>

#include "codecs/codecs.hpp"

namespace affmatch::detail {

TiffFile::TiffFile(std::string_view bytes) : bytes_(bytes) { open("rm"); }

TiffFile::TiffFile(std::string& bytes, bool big) : written_(&bytes) { open(big ? "w8" : "w"); }

TiffFile::TiffFile(const std::filesystem::path& path, const char* mode) { open(mode, path.c_str()); }

void TiffFile::open(const char* mode, const char* path) {
  writes_ = mode[0] == 'w';
  const std::unique_ptr<TIFFOpenOptions, void (*)(TIFFOpenOptions*)> options(TIFFOpenOptionsAlloc(),
                                                                             TIFFOpenOptionsFree);
  TIFFOpenOptionsSetErrorHandlerExtR(options.get(), keepError, this);
  const auto ignore = [](TIFF*, void*, const char*, const char*, va_list) { return 1; };
  TIFFOpenOptionsSetWarningHandlerExtR(options.get(), ignore, nullptr);
  const auto close = [](thandle_t) { return 0; };
  const auto size = [](thandle_t self) { return toff_t{static_cast<TiffFile*>(self)->bytes_.size()}; };
  handle_.reset(path != nullptr ? TIFFOpenExt(path, mode, options.get())
                                : TIFFClientOpenExt("image", mode, this, read, write, seek, close, size, nullptr,
                                                    nullptr, options.get()));
  require(handle_ != nullptr);
}

void TiffFile::require(bool success) const {
  if (!success && writes_) throw std::runtime_error("cannot write: " + error_);
  if (!success) throw std::runtime_error(ranOut_ ? kCutOff : "broken or unsupported TIFF: " + error_);
}

std::uint64_t TiffFile::pageBytes() const {
  const bool planar = field<std::uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE;
  return TIFFScanlineSize64(handle()) * field<std::uint32_t>(TIFFTAG_IMAGELENGTH) *
         (planar ? field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL) : 1);
}

double TiffFile::contiguousPages() const {
  if (field<std::uint16_t>(TIFFTAG_COMPRESSION) != COMPRESSION_NONE || TIFFIsTiled(handle()) != 0 || pageBytes() == 0)
    return 0;
  const auto size = static_cast<double>(TIFFGetSizeProc(handle())(TIFFClientdata(handle())));
  return (size - static_cast<double>(TIFFGetStrileOffset(handle(), 0))) / static_cast<double>(pageBytes());
}

tmsize_t TiffFile::readBlock(std::uint32_t index, void* out, tmsize_t capacity) const {
  if (skippedBytes_ == 0)
    return (TIFFIsTiled(handle()) != 0 ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(handle(), index, out, capacity);
  std::vector<char> stored(std::min<std::uint64_t>(TIFFGetStrileByteCount(handle(), index), capacity));
  const tmsize_t count = pread(TIFFFileno(handle()), stored.data(), stored.size(),
                               static_cast<off_t>(TIFFGetStrileOffset(handle(), index) + skippedBytes_));
  return count > 0 && TIFFReadFromUserBuffer(handle(), index, stored.data(), count, out, count) != 0 ? count : -1;
}

int TiffFile::keepError(TIFF* /*handle*/, void* self, const char* /*module*/, const char* format, va_list arguments) {
  const int cause = errno;
  std::array<char, 256> text{};
  std::vsnprintf(text.data(), text.size(), format, arguments);
  TiffFile& tiff = *static_cast<TiffFile*>(self);
  const bool ofDisk = tiff.writes_ && (cause == ENOSPC || cause == EFBIG || cause == EDQUOT || cause == EIO);
  if (tiff.error_.empty()) tiff.error_ = ofDisk ? std::generic_category().message(cause) : text.data();
  return 1;
}

tmsize_t TiffFile::read(thandle_t self, void* out, tmsize_t count) {
  TiffFile& tiff = *static_cast<TiffFile*>(self);
  const std::size_t start = std::min<toff_t>(tiff.position_, tiff.bytes_.size());
  const auto taken = static_cast<tmsize_t>(tiff.bytes_.copy(static_cast<char*>(out), count, start));
  tiff.position_ += taken;
  tiff.ranOut_ |= taken < count;
  return taken;
}

tmsize_t TiffFile::write(thandle_t self, void* data, tmsize_t count) {
  TiffFile& tiff = *static_cast<TiffFile*>(self);
  if (tiff.written_ == nullptr) return 0;
  std::string& bytes = *tiff.written_;
  bytes.resize(std::max<std::size_t>(bytes.size(), tiff.position_));
  tiff.bytes_ = bytes.replace(tiff.position_, count, static_cast<const char*>(data), count);
  tiff.position_ += count;
  return count;
}

toff_t TiffFile::seek(thandle_t self, toff_t offset, int origin) {
  TiffFile& tiff = *static_cast<TiffFile*>(self);
  return tiff.position_ = offset + (origin == SEEK_CUR ? tiff.position_ : origin == SEEK_END ? tiff.bytes_.size() : 0);
}

}  // namespace affmatch::detail
