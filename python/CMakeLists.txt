# Bindings only work beside GNU Radio's if the same pybind11 made both.
find_package(pybind11 REQUIRED)
execute_process(COMMAND gnuradio-config-info --pybind
    OUTPUT_VARIABLE gnuradio_pybind11 OUTPUT_STRIP_TRAILING_WHITESPACE)
if(gnuradio_pybind11 AND NOT gnuradio_pybind11 VERSION_EQUAL pybind11_VERSION)
    string(REGEX MATCH "^[0-9]+\\.[0-9]+" series "${gnuradio_pybind11}")
    if(NOT pybind11_VERSION MATCHES "^${series}\\.")
        message(FATAL_ERROR
            "GNU Radio was built with pybind11 ${gnuradio_pybind11}, but ${pybind11_DIR} holds "
            "${pybind11_VERSION}. Set pybind11_DIR to the matching one.")
    endif()
endif()

# The build tree holds an importable package: links to the sources, beside the extensions.
set(package ${PROJECT_BINARY_DIR}/python/gnuradio/afec)
file(MAKE_DIRECTORY ${package})
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/afec afec/*)
list(REMOVE_ITEM entries bindings __pycache__)
file(GLOB links ${package}/*)
foreach(link ${links})
    if(NOT EXISTS ${link})
        file(REMOVE ${link})
    endif()
endforeach()
foreach(entry ${entries})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/afec/${entry} ${package}/${entry} SYMBOLIC)
endforeach()

# Each directory under bindings/ is one private extension module. Its files compile as one
# unit, because pybind11's and GNU Radio's headers are nearly all of the work.
file(GLOB mains CONFIGURE_DEPENDS afec/bindings/*/module.cc)
foreach(main ${mains})
    get_filename_component(directory ${main} DIRECTORY)
    get_filename_component(name ${directory} NAME)
    file(GLOB sources CONFIGURE_DEPENDS ${directory}/*.cc)
    pybind11_add_module(_${name} NO_EXTRAS ${sources})
    target_include_directories(_${name} PRIVATE afec/bindings)
    target_link_libraries(_${name} PRIVATE gnuradio-afec)
    target_compile_options(_${name} PRIVATE -O1)
    set_target_properties(_${name} PROPERTIES
        LIBRARY_OUTPUT_DIRECTORY ${package} UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    list(APPEND extensions _${name})
    # A stub of the module as it was must not be installed beside the new one.
    add_custom_command(TARGET _${name} POST_BUILD
        COMMAND ${CMAKE_COMMAND} -E rm -f ${package}/_${name}.pyi ${package}/py.typed VERBATIM)
endforeach()
set(afec_package ${package} PARENT_SCOPE)
set(afec_extensions ${extensions} PARENT_SCOPE)

# Not part of a plain build: it needs a tool from PyPI, and has to run what was built.
# gr-fec is imported only when it is used, so its types have no Python names yet.
list(TRANSFORM extensions PREPEND gnuradio.afec. OUTPUT_VARIABLE modules)
add_custom_target(stubs
    COMMAND ${CMAKE_COMMAND} -E env PYTHONPATH=${PROJECT_BINARY_DIR}/python
        pybind11-stubgen --exit-code --numpy-array-use-type-var -o ${PROJECT_BINARY_DIR}/python
        --ignore-invalid-expressions gr::fec::.* ${modules}
    COMMAND ${CMAKE_COMMAND} -E touch ${package}/py.typed
    COMMENT "Generating type stubs" VERBATIM)
add_dependencies(stubs ${extensions})
