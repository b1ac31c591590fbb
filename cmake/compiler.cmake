# Language, warnings and vector targets, for every C++ file of the project.

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_LINK_DEPENDS_NO_SHARED ON)

add_compile_options(-Wall -Wextra)
if(AFEC_WERROR STREQUAL "AUTO")
    # Another compiler may have new warnings, which should not stop a user.
    if("${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION} ${CMAKE_SYSTEM_PROCESSOR}"
       MATCHES "^GNU 12\\.2\\..* x86_64$")
        add_compile_options(-Werror)
    endif()
elseif(AFEC_WERROR)
    add_compile_options(-Werror)
endif()

find_package(hwy 1.0.3 REQUIRED)

# Kernels are built for EMU128 (portable C++), SSE4, AVX2, AVX3, AVX3_DL and NEON; see
# lib/codes/simd.h. Highway avoids EMU128 before GCC 12.3 for a fault in GCC's own
# vectoriser, but its alternative lacks byte shuffles. The tests compare every target.
add_library(afec_highway INTERFACE)
target_link_libraries(afec_highway INTERFACE hwy::hwy)
target_compile_definitions(afec_highway INTERFACE
    HWY_WANT_AVX3_DL
    HWY_BROKEN_EMU128=0
    "HWY_DISABLED_TARGETS=(~(HWY_EMU128|HWY_SSE4|HWY_AVX2|HWY_AVX3|HWY_AVX3_DL|HWY_NEON))")
