# Runs while installing. Given `python`, sets afec_python_dir to the directory under the prefix
# that it searches, and afec_advice to what a user must set for this prefix.

get_filename_component(prefix "${CMAKE_INSTALL_PREFIX}/" ABSOLUTE)
execute_process(
    COMMAND "${python}" -c [[
import os, site, sys
searched = [*site.getsitepackages(), site.getusersitepackages()]
places = [os.path.relpath(place, sys.argv[1]) for place in searched]
own = [place for place in places if place.startswith("lib") and place.count("/") == 2]
usual = "lib/python%d.%d/site-packages" % sys.version_info[:2]
print(own[0] if own else usual, len(own), sep=";", end="")
]] "${prefix}"
    OUTPUT_VARIABLE answer RESULT_VARIABLE failed)
if(failed)
    message(FATAL_ERROR "${python} could not say where its packages go. Set GR_PYTHON_DIR.")
endif()
list(GET answer 0 afec_python_dir)
list(GET answer 1 searched)

set(settings "")
if(NOT searched)
    string(APPEND settings
        "\n  export PYTHONPATH=\"${prefix}/${afec_python_dir}\${PYTHONPATH:+:$PYTHONPATH}\"")
endif()
if(NOT prefix MATCHES "^/usr(/local)?$")
    string(APPEND settings
        "\n  export GRC_BLOCKS_PATH=\"${prefix}/share/gnuradio/grc/blocks"
        "\${GRC_BLOCKS_PATH:+:$GRC_BLOCKS_PATH}\""
        "\n  export PATH=\"${prefix}/bin:$PATH\"")
endif()
if(settings)
    set(afec_advice "To use gr-afec from this prefix, set:${settings}")
endif()
