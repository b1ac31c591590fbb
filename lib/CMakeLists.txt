# GNU Radio is built on FFTW, so it is there wherever GNU Radio's headers are.
find_path(FFTW_INCLUDE_DIR fftw3.h REQUIRED)
find_library(FFTW_LIBRARY fftw3f REQUIRED)
find_library(FFTW_THREADS_LIBRARY NAMES fftw3f_threads fftw3f REQUIRED)
add_library(afec_fftw INTERFACE IMPORTED)
target_include_directories(afec_fftw INTERFACE ${FFTW_INCLUDE_DIR})
target_link_libraries(afec_fftw INTERFACE ${FFTW_THREADS_LIBRARY} ${FFTW_LIBRARY})

find_package(OpenSSL REQUIRED COMPONENTS Crypto)

add_library(gnuradio-afec SHARED)
target_include_directories(gnuradio-afec PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(gnuradio-afec PUBLIC cxx_std_17)
target_link_libraries(gnuradio-afec
    PUBLIC gnuradio::gnuradio-runtime gnuradio::gnuradio-fec
    PRIVATE hwy::hwy Volk::volk afec_fftw OpenSSL::Crypto)

# Builds the sources of one directory into the library, with the dependencies given.
function(afec_add_room room)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${room}/*.cc)
    if(sources)
        add_library(afec_${room} OBJECT ${sources})
        target_include_directories(afec_${room} PRIVATE . ${PROJECT_SOURCE_DIR}/include)
        target_link_libraries(afec_${room} PRIVATE ${ARGN})
        target_sources(gnuradio-afec PRIVATE $<TARGET_OBJECTS:afec_${room}>)
    endif()
endfunction()

afec_add_room(codes afec_highway)
afec_add_room(channel afec_highway)
afec_add_room(phy afec_highway Volk::volk afec_fftw)
afec_add_room(link OpenSSL::Crypto)
afec_add_room(blocks gnuradio::gnuradio-runtime gnuradio::gnuradio-fec)

# A fused multiply-add rounds differently, and not every vector target has one.
set_property(SOURCE phy/modulation/symbol_kernels.cc PROPERTY COMPILE_OPTIONS -ffp-contract=off)

# With these checks the unrolled trellis takes many times longer to compile, and 6 GB.
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=address,undefined")
    set_property(SOURCE codes/convolutional/add_compare_select.cc PROPERTY COMPILE_OPTIONS
        -fno-sanitize-address-use-after-scope
        -fno-sanitize=null,alignment,pointer-overflow,object-size,vptr)
endif()
