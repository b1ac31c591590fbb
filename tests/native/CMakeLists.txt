# Checks of the vector code that need nothing but Highway, so that they can be built for
# another processor (tools/test-aarch64) or with sanitizers:
#
#   cmake -S tests/native -B build-sanitized -G Ninja -DAFEC_SANITIZE=ON
#   ninja -C build-sanitized check_codecs && build-sanitized/check_codecs

cmake_minimum_required(VERSION 3.18)
project(afec-native-checks LANGUAGES CXX)

option(AFEC_WERROR "Treat compiler warnings as errors" OFF)
option(AFEC_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

get_filename_component(root ../.. ABSOLUTE)
include(${root}/cmake/compiler.cmake)

if(AFEC_SANITIZE)
    add_compile_options(-O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all)
    add_compile_definitions(_GLIBCXX_ASSERTIONS)
    add_link_options(-fsanitize=address,undefined)
elseif(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release)
endif()

include_directories(${root}/include ${root}/lib)
link_libraries(afec_highway)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${root}/lib/codes/*.cc)
add_library(codes STATIC ${sources})
add_executable(check_codecs check_codecs.cc allocations.cc)
target_link_libraries(check_codecs codes)
add_executable(check_ldpc_graphs check_ldpc_graphs.cc)
target_link_libraries(check_ldpc_graphs codes)

# The rest of lib/phy needs VOLK, and has no vector code of its own.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${root}/lib/channel/*.cc ${root}/lib/phy/*_kernels.cc)
add_library(signals STATIC ${sources})
set_property(SOURCE ${root}/lib/phy/modulation/symbol_kernels.cc
    PROPERTY COMPILE_OPTIONS -ffp-contract=off)
add_executable(print_signals print_signals.cc)
target_link_libraries(print_signals signals codes)
