# The layout of a wheel, when pip drives the build through scikit-build-core.

# Finding GNU Radio set PYTHON_EXECUTABLE to its own interpreter; Python_EXECUTABLE is pip's.
get_filename_component(gnuradio_python "${PYTHON_EXECUTABLE}" REALPATH)
get_filename_component(pip_python "${Python_EXECUTABLE}" REALPATH)
if(NOT pip_python STREQUAL gnuradio_python)
    message(FATAL_ERROR
        "pip runs on ${pip_python}, but GNU Radio belongs to ${gnuradio_python}. Install into "
        "an environment made by: ${PYTHON_EXECUTABLE} -m venv --system-site-packages DIRECTORY")
endif()

include(cmake/contents.cmake)
afec_install_contents(
    PACKAGE gnuradio/afec
    APPS ${SKBUILD_SCRIPTS_DIR}
    DATA ${SKBUILD_DATA_DIR}/share
    LIBRARY_FROM_PACKAGE .)
install(TARGETS gnuradio-afec LIBRARY DESTINATION gnuradio/afec)
