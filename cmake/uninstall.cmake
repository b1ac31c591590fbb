# cmake -Dmanifest=FILE -P uninstall.cmake: removes what an installation's manifest lists.

cmake_minimum_required(VERSION 3.18)
if(NOT EXISTS "${manifest}")
    message(FATAL_ERROR "Nothing was installed from this build: ${manifest} is missing.")
endif()

function(remove path)
    file(REMOVE "${path}")
    if(EXISTS "${path}" OR IS_SYMLINK "${path}")
        message(FATAL_ERROR "Cannot remove ${path}. Uninstall as the user who installed.")
    endif()
endfunction()

# Shared directories such as bin/ stay, even when empty.
function(prune directory)
    set(failed 0)
    while(NOT failed AND directory MATCHES "/(gnuradio|gnuradio-afec|gr-afec)(/|$)")
        execute_process(COMMAND rmdir "$ENV{DESTDIR}${directory}"
            RESULT_VARIABLE failed ERROR_QUIET)
        get_filename_component(directory "${directory}" DIRECTORY)
    endwhile()
endfunction()

file(READ "${manifest}" paths)
string(REPLACE "\n" ";" paths "${paths}")
set(directories "")
foreach(path ${paths})
    message(STATUS "Uninstalling: $ENV{DESTDIR}${path}")
    remove("$ENV{DESTDIR}${path}")
    get_filename_component(directory "${path}" DIRECTORY)
    list(APPEND directories "${directory}")
endforeach()

list(REMOVE_DUPLICATES directories)
foreach(directory ${directories})
    # Byte code would keep the package's directory, which Python then imports as an empty one.
    if(directory MATCHES "/gnuradio/afec(/|$)")
        file(GLOB compiled "$ENV{DESTDIR}${directory}/__pycache__/*.pyc")
        foreach(path ${compiled})
            remove("${path}")
        endforeach()
        prune("${directory}/__pycache__")
    endif()
    prune("${directory}")
endforeach()
