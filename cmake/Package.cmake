# `cpack` makes a .deb. Configure with -DCMAKE_INSTALL_PREFIX=/usr for a conventional one.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGING_INSTALL_PREFIX ${CMAKE_INSTALL_PREFIX})
set(CPACK_PACKAGE_CONTACT "The gr-smoothofdm maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION comm)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)

math(EXPR next_minor "${Python_VERSION_MINOR} + 1")
string(JOIN ", " CPACK_DEBIAN_PACKAGE_DEPENDS
    "gnuradio (>= 3.10.1)"
    "python3 (>= 3.${Python_VERSION_MINOR})" "python3 (<< 3.${next_minor})"
    "python3-numpy (>= 1:1.21)" "python3-scipy (>= 1.8)" "python3-matplotlib (>= 3.5)"
    python3-tqdm python3-soundfile gir1.2-gtk-3.0)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS libopenblas0-pthread)

# Python leaves byte code that dpkg does not know of.
file(CONFIGURE OUTPUT debian/prerm CONTENT [[#!/bin/sh
set -e
find "@CMAKE_INSTALL_PREFIX@/@PACKAGE_DIR@" -name __pycache__ -prune -exec rm -r {} +
]] @ONLY)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_BINARY_DIR}/debian/prerm)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
