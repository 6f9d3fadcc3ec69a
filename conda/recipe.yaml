# The Python package and the command, for rattler-build: `./run conda-package`.
package:
  name: affmatch
  version: ${{ env.get("AFFMATCH_VERSION") }}  # ./run takes it from CMakeLists.txt

source:
  path: ..

build:
  script: ${{ PYTHON }} -m pip install . --no-deps --no-build-isolation

requirements:
  build: [cxx-compiler, cmake, make, pkg-config]
  host: [python, pip, scikit-build-core, pybind11, libopencv, eigen, libhwy, cli11, nlohmann_json, libsqlite,
         libjpeg-turbo, libpng, libtiff, libwebp-base, libexif, giflib, openjpeg, libheif, libiconv, zlib, yaml-cpp,
         tbb-devel, pugixml]
  run: [python, numpy]

tests:
  - files:
      source: [datasets/sample/]
    script:
      - affmatch match datasets/sample/img1.jpg datasets/sample/img2.jpg
      - python -c "import affmatch as m; assert len(m.match('datasets/sample/img1.jpg', 'datasets/sample/img2.jpg')) > 3000"

about:
  summary: Feature matching by ellipse overlap and match propagation
