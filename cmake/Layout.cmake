# Where everything goes: under the prefix, in a wheel, and in the build tree. The build
# tree links to the sources and is laid out as a prefix, so it runs without installing.

if(SKBUILD)
    set(SITE_DIR .)
    set(SHARE_DIR ${SKBUILD_DATA_DIR}/share)
else()
    execute_process(
        COMMAND ${Python_EXECUTABLE} -I ${CMAKE_CURRENT_LIST_DIR}/site_dir.py
            ${CMAKE_INSTALL_PREFIX}
        OUTPUT_VARIABLE SITE_DIR OUTPUT_STRIP_TRAILING_WHITESPACE)
    if(GR_PYTHON_DIR) # the override that GNU Radio's packagers know
        set(SITE_DIR ${GR_PYTHON_DIR})
    endif()
    set(SHARE_DIR share)
endif()
set(PACKAGE_DIR ${SITE_DIR}/gnuradio/smoothofdm)
set(BUILD_PACKAGE_DIR ${PROJECT_BINARY_DIR}/python/gnuradio/smoothofdm)

function(ship pattern destination build_destination)
    file(GLOB entries CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${pattern})
    list(FILTER entries EXCLUDE REGEX "/(bindings|__pycache__)$")
    file(MAKE_DIRECTORY ${build_destination})
    foreach(entry IN LISTS entries)
        get_filename_component(name ${entry} NAME)
        file(CREATE_LINK ${entry} ${build_destination}/${name} SYMBOLIC)
        if(IS_DIRECTORY ${entry})
            install(DIRECTORY ${entry} DESTINATION ${destination}
                PATTERN __pycache__ EXCLUDE)
        else()
            install(FILES ${entry} DESTINATION ${destination})
        endif()
    endforeach()
endfunction()

ship(python/smoothofdm/* ${PACKAGE_DIR} ${BUILD_PACKAGE_DIR})
ship(grc/*.yml ${SHARE_DIR}/gnuradio/grc/blocks
    ${PROJECT_BINARY_DIR}/share/gnuradio/grc/blocks)
ship(examples/*.grc ${SHARE_DIR}/gnuradio/examples/smoothofdm
    ${PROJECT_BINARY_DIR}/share/gnuradio/examples/smoothofdm)

if(NOT SKBUILD) # a wheel's command comes from pyproject.toml
    set(LAUNCHER_SITE_DIR python)
    configure_file(apps/smoothofdm.in bin/smoothofdm @ONLY)
    set(LAUNCHER_SITE_DIR ${SITE_DIR})
    configure_file(apps/smoothofdm.in apps/smoothofdm @ONLY)
    install(PROGRAMS ${PROJECT_BINARY_DIR}/apps/smoothofdm DESTINATION bin)
endif()
