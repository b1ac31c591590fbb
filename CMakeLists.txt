cmake_minimum_required(VERSION 3.18)
project(gr-afec VERSION 0.1.0 LANGUAGES CXX C)

option(AFEC_WERROR "Treat compiler warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release)
endif()
include(GNUInstallDirs)
include(cmake/compiler.cmake)

find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fec fft filter)
find_library(FFTW3F_LIBRARY fftw3f REQUIRED)

add_subdirectory(lib)
add_subdirectory(python)
add_subdirectory(bench)
