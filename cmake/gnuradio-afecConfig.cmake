# find_package(gnuradio-afec) defines the target gnuradio::gnuradio-afec.

include(CMakeFindDependencyMacro)
find_dependency(Gnuradio 3.10 COMPONENTS blocks fec)
include("${CMAKE_CURRENT_LIST_DIR}/gnuradio-afecTargets.cmake")
