#include "tiff_file.hpp"

#include <cerrno>
#include <cstdio>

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
