# Removes what the last `cmake --install` of this build tree put in place.
if(NOT EXISTS install_manifest.txt)
    message(FATAL_ERROR "Nothing was installed from this build tree.")
endif()
file(STRINGS install_manifest.txt files)
foreach(file IN LISTS files)
    message(STATUS "Removing $ENV{DESTDIR}${file}")
    file(REMOVE "$ENV{DESTDIR}${file}")
endforeach()

# Python's byte code would keep the package's folder alive, and importable.
list(FILTER files INCLUDE REGEX "/gnuradio/smoothofdm/__init__\\.py$")
foreach(file IN LISTS files)
    get_filename_component(package "$ENV{DESTDIR}${file}" DIRECTORY)
    file(REMOVE_RECURSE "${package}")
endforeach()
