# Finds the Python that has GNU Radio, which is often not the first on PATH (pyenv, conda).
# -DPython_EXECUTABLE=... overrides the search; pip always does.

if(NOT Python_EXECUTABLE)
    string(REPLACE ":" ";" folders "$ENV{PATH}:/usr/local/bin:/usr/bin")
    foreach(folder IN LISTS folders)
        execute_process(COMMAND ${folder}/python3 -c "from gnuradio import gr"
            RESULT_VARIABLE failed OUTPUT_QUIET ERROR_QUIET)
        if(NOT failed)
            set(Python_EXECUTABLE ${folder}/python3 CACHE FILEPATH "Python with GNU Radio")
            break()
        endif()
    endforeach()
endif()
if(NOT Python_EXECUTABLE)
    message(FATAL_ERROR "No python3 on PATH can import gnuradio. Install GNU Radio 3.10, "
        "or name its interpreter with -DPython_EXECUTABLE=/path/to/python3.")
endif()
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)

# Only a library that is there is checked: pip's isolated builds cannot see the system's.
execute_process(COMMAND ${Python_EXECUTABLE} ${CMAKE_CURRENT_LIST_DIR}/too_old.py
    OUTPUT_VARIABLE too_old OUTPUT_STRIP_TRAILING_WHITESPACE)
if(too_old)
    message(FATAL_ERROR "${too_old}")
endif()
