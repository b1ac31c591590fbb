# What every kind of installation holds: the Python package, the apps, and GRC's files.

# afec_install_contents(PACKAGE dir APPS dir DATA dir LIBRARY_FROM_PACKAGE relative_dir)
function(afec_install_contents)
    cmake_parse_arguments(PARSE_ARGV 0 to "" "PACKAGE;APPS;DATA;LIBRARY_FROM_PACKAGE" "")
    set(litter PATTERN __pycache__ EXCLUDE PATTERN ".*" EXCLUDE)

    # With these, no prefix needs ldconfig or LD_LIBRARY_PATH, wherever GNU Radio itself is.
    set_target_properties(gnuradio-afec ${afec_extensions} PROPERTIES
        INSTALL_RPATH_USE_LINK_PATH ON)
    set_property(TARGET ${afec_extensions} APPEND PROPERTY
        INSTALL_RPATH "$ORIGIN/${to_LIBRARY_FROM_PACKAGE}")

    install(TARGETS ${afec_extensions} LIBRARY DESTINATION "${to_PACKAGE}")
    install(DIRECTORY python/afec/ DESTINATION "${to_PACKAGE}" ${litter} PATTERN bindings EXCLUDE)
    # Type stubs, if the target `stubs` has made them.
    list(TRANSFORM afec_extensions APPEND .pyi OUTPUT_VARIABLE stubs)
    foreach(file ${stubs} py.typed)
        install(FILES ${afec_package}/${file} DESTINATION "${to_PACKAGE}" OPTIONAL)
    endforeach()
    install(DIRECTORY grc/ DESTINATION "${to_DATA}/gnuradio/grc/blocks"
        FILES_MATCHING PATTERN "*.yml")
    install(DIRECTORY examples/ DESTINATION "${to_DATA}/gnuradio/examples/afec" OPTIONAL ${litter})

    # The first python3 on a user's PATH is often not the one that owns GNU Radio.
    file(GLOB apps CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} apps/*.py)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${apps})
    foreach(app ${apps})
        file(READ ${app} text)
        string(REPLACE "#!/usr/bin/env python3" "#!${PYTHON_EXECUTABLE}" text "${text}")
        file(WRITE ${PROJECT_BINARY_DIR}/installed/${app} "${text}")
        install(PROGRAMS ${PROJECT_BINARY_DIR}/installed/${app} DESTINATION "${to_APPS}")
    endforeach()
endfunction()
