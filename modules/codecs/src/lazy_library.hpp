#pragma once

#include <dlfcn.h>

#include <opencv2/core.hpp>
#include <stdexcept>
#include <string>

namespace affmatch::detail {

/// A shared library that is loaded when a file first needs it, so that it slows no other run. It stays loaded.
class LazyLibrary {
 public:
  /// Takes the newest of `versions` from `version` on.
  LazyLibrary(const std::string& name, int version, const std::string& format, int versions = 1) {
    while (handle_ == nullptr && --versions >= 0) {
      const std::string number = std::to_string(version + versions);
      for (const std::string& file : {cv::format("%s.so.%s", name.c_str(), number.c_str()),
                                      cv::format("%s.%s.dylib", name.c_str(), number.c_str())})
        handle_ = handle_ != nullptr ? handle_ : dlopen(file.c_str(), RTLD_LAZY);
    }
    if (handle_ == nullptr)
      throw std::runtime_error("reading " + format + " needs " + name + ", which is not installed");
  }

  template <class Function>
  Function* find(const char* name) const {
    void* const address = dlsym(handle_, name);
    if (address == nullptr) throw std::runtime_error(std::string("an image library is too old: it lacks ") + name);
    return reinterpret_cast<Function*>(address);
  }

 private:
  void* handle_ = nullptr;
};

[[noreturn]] inline void refuseAsNotBuiltIn(const std::string& format, const std::string& library) {
  throw std::runtime_error(format + " is not built in; install the headers of " + library +
                           ", and build affmatch again");
}

}  // namespace affmatch::detail

/// The function of that name in `kLibrary`, with the type that its header declares.
#define AFFMATCH_LAZY(function) kLibrary.find<decltype(function)>(#function)
