# The installed CMake package, and the Debian package made from it.
include(CMakePackageConfigHelpers)

set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/affmatch)
configure_package_config_file(cmake/affmatchConfig.cmake.in affmatchConfig.cmake INSTALL_DESTINATION ${config_dir})
write_basic_package_version_file(affmatchConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/affmatchConfig.cmake ${PROJECT_BINARY_DIR}/affmatchConfigVersion.cmake
              cmake/Dependencies.cmake
        DESTINATION ${config_dir})
install(EXPORT affmatchGeometryTargets NAMESPACE affmatch:: DESTINATION ${config_dir})
if(NOT AFFMATCH_GEOMETRY_ONLY)
  install(EXPORT affmatchTargets NAMESPACE affmatch:: DESTINATION ${config_dir})
endif()

if(affmatch_is_top_level)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The affmatch developers")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION libdevel)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libeigen3-dev (>= 3.3), libhwy-dev (>= ${hwy_VERSION})")
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  if(NOT AFFMATCH_GEOMETRY_ONLY)
    string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS
           ", libopencv-dev (>= ${OpenCV_VERSION}), libjpeg-dev, libpng-dev, libtiff-dev (>= 4.5), libwebp-dev"
           ", libexif-dev, libpugixml-dev, libsqlite3-dev, libtbb-dev, libyaml-cpp-dev, zlib1g-dev, pkg-config")
    set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libgdal32, libgif7, libheif1, libopenjp2-7")
  endif()
  include(CPack)
endif()
