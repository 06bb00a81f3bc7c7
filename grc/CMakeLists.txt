# GRC's block files cannot include one another. So the blocks that take a scheme are templates,
# and each file in scheme/ fills the @NAME@ that it is named for.
file(GLOB parts CONFIGURE_DEPENDS scheme/*)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${parts})
foreach(part IN LISTS parts)
    get_filename_component(name ${part} NAME_WE)
    string(TOUPPER SCHEME_${name} name)
    file(READ ${part} text)
    string(REGEX REPLACE "\n$" "" ${name} "${text}")
endforeach()

file(GLOB templates CONFIGURE_DEPENDS *.block.yml.in)
foreach(template IN LISTS templates)
    get_filename_component(name ${template} NAME_WLE)
    set(block ${PROJECT_BINARY_DIR}/share/gnuradio/grc/blocks/${name})
    if(IS_SYMLINK ${block}) # never write through a link into the sources
        file(REMOVE ${block})
    endif()
    configure_file(${template} ${block} @ONLY)
    install(FILES ${block} DESTINATION ${SHARE_DIR}/gnuradio/grc/blocks)
endforeach()
