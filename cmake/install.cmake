# `make install` and `make uninstall`.

include(CMakePackageConfigHelpers)
include(cmake/contents.cmake)

# An installation by component has its own manifest, so packaging and tests, which name this
# one, leave the manifest of a real installation alone.
set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME afec)

# The directory that Python searches depends on the prefix, which `cmake --install --prefix`
# and CPack choose after configuring. So it is found while installing, unless the user gave it.
if(DEFINED CACHE{GR_PYTHON_DIR})
    set(python_dir "$CACHE{GR_PYTHON_DIR}")
    set(like_python_dir "${python_dir}")
else()
    set(python_dir "\${afec_python_dir}")
    set(like_python_dir lib/python3/site-packages) # every candidate is this deep
    install(CODE "
        set(python [[${PYTHON_EXECUTABLE}]])
        include([[${CMAKE_CURRENT_LIST_DIR}/python_dir.cmake]])")
endif()
get_filename_component(package "${like_python_dir}/gnuradio/afec"
    ABSOLUTE BASE_DIR "${CMAKE_INSTALL_PREFIX}")
file(RELATIVE_PATH library_from_package "${package}" "${CMAKE_INSTALL_FULL_LIBDIR}")

afec_install_contents(
    PACKAGE "${python_dir}/gnuradio/afec"
    APPS ${CMAKE_INSTALL_BINDIR}
    DATA ${CMAKE_INSTALL_DATADIR}
    LIBRARY_FROM_PACKAGE ${library_from_package})
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)

# The C++ library, for find_package(gnuradio-afec).
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-afec)
set(version_file ${PROJECT_BINARY_DIR}/installed/gnuradio-afecConfigVersion.cmake)
set_target_properties(gnuradio-afec PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
write_basic_package_version_file(${version_file} COMPATIBILITY SameMajorVersion)
install(TARGETS gnuradio-afec EXPORT gnuradio-afecTargets)
install(DIRECTORY include/ TYPE INCLUDE FILES_MATCHING PATTERN "*.h")
install(EXPORT gnuradio-afecTargets NAMESPACE gnuradio:: DESTINATION ${config_dir})
install(FILES cmake/gnuradio-afecConfig.cmake ${version_file} DESTINATION ${config_dir})

install(CODE "
    if(afec_advice)
        message(\"\${afec_advice}\")
    endif()")

add_custom_target(uninstall VERBATIM
    COMMAND ${CMAKE_COMMAND} -Dmanifest=${PROJECT_BINARY_DIR}/install_manifest.txt
        -P ${CMAKE_CURRENT_LIST_DIR}/uninstall.cmake)
