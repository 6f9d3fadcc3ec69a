# The second way to build, for systems other than Debian and for users without root: `./run conda-build`.
name: affmatch
channels:
  - conda-forge
  - nodefaults
dependencies:
  - cxx-compiler
  - cmake
  - make
  - pkg-config
  - libopencv
  - eigen
  - libhwy
  - tbb-devel
  - cli11
  - nlohmann_json
  - libsqlite
  - libjpeg-turbo
  - libpng
  - libtiff
  - libwebp-base
  - libexif
  - giflib
  - openjpeg
  - libheif
  - libiconv
  - zlib
  - yaml-cpp
  - pugixml
  - libboost-devel
  - python
  - numpy
  - pybind11
  - pytest
  - pillow
