# The codec benchmark needs its peers, which users do not, so the tests' set-up asks for it by name.
file(GLOB sources CONFIGURE_DEPENDS codecs/*.cc)
add_executable(afec_bench EXCLUDE_FROM_ALL ${sources})
target_include_directories(afec_bench PRIVATE ../lib) # for the LDPC decoder's count of its work
target_link_libraries(afec_bench PRIVATE gnuradio-afec gnuradio-digital gnuradio-dtv liquid fec)
