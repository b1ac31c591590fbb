cmake_minimum_required(VERSION 3.18)

file(STRINGS python/afec/_version.py version REGEX "^__version__")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version}")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS python/afec/_version.py)
project(gr-afec VERSION ${version} LANGUAGES CXX C
    DESCRIPTION "Adaptive forward error correction for GNU Radio")

set(AFEC_WERROR OFF CACHE STRING
    "Treat compiler warnings as errors: ON, OFF, or AUTO for only the compiler that CI uses")

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release)
endif()
include(GNUInstallDirs)
include(cmake/compiler.cmake)

find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fec)

add_subdirectory(lib)
add_subdirectory(python)
add_subdirectory(bench)

if(SKBUILD)
    include(cmake/wheel.cmake)
else()
    include(cmake/install.cmake)
    include(cmake/deb.cmake)
endif()
