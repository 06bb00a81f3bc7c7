cmake_minimum_required(VERSION 3.18)
project(gr-smoothofdm VERSION 1.2.0 LANGUAGES CXX
    DESCRIPTION "Sidelobe suppression for OFDM transmitters in GNU Radio")

option(SMOOTHOFDM_WERROR "Treat compiler warnings as errors" OFF)
option(SMOOTHOFDM_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)

add_compile_options(-Wall -Wextra $<$<BOOL:${SMOOTHOFDM_WERROR}>:-Werror>)
if(SMOOTHOFDM_SANITIZE)
    add_compile_options(-g -fsanitize=address,undefined -fno-sanitize-recover=all)
    add_link_options(-fsanitize=address,undefined)
endif()

include(cmake/GnuradioPython.cmake)
find_package(pybind11 2.6 CONFIG REQUIRED)
execute_process(COMMAND ${Python_EXECUTABLE} -c "import numpy; print(numpy.__version__)"
    OUTPUT_VARIABLE numpy_version OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
if(numpy_version VERSION_GREATER_EQUAL 2 AND pybind11_VERSION VERSION_LESS 2.12)
    message(FATAL_ERROR "pybind11 ${pybind11_VERSION} misreads the arrays of NumPy "
        "${numpy_version}. Install pybind11 2.12 or later, or NumPy 1.")
endif()
find_package(PkgConfig REQUIRED)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3f)
pkg_check_modules(GNURADIO REQUIRED IMPORTED_TARGET gnuradio-fft>=3.10.1 spdlog)

add_subdirectory(lib)
include(cmake/Layout.cmake)
add_subdirectory(grc)

file(GLOB bindings CONFIGURE_DEPENDS python/smoothofdm/bindings/*.cc)
foreach(binding IN LISTS bindings)
    get_filename_component(name ${binding} NAME_WE)
    pybind11_add_module(_${name} NO_EXTRAS ${binding})
    target_link_libraries(_${name} PRIVATE filters)
    # With the sanitizers, optimising pybind11's templates takes minutes.
    target_compile_options(_${name} PRIVATE $<$<BOOL:${SMOOTHOFDM_SANITIZE}>:-O0>)
    set_target_properties(_${name} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${BUILD_PACKAGE_DIR})
    install(TARGETS _${name} DESTINATION ${PACKAGE_DIR})
endforeach()
target_link_libraries(_framer PRIVATE framer)

if(NOT SKBUILD)
    add_custom_target(uninstall
        COMMAND ${CMAKE_COMMAND} -P ${PROJECT_SOURCE_DIR}/cmake/Uninstall.cmake)
    include(cmake/Package.cmake)
endif()
