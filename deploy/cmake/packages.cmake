# Installs the programs, and describes the Debian packages that `cpack` makes.

function(terrace_install_program name component)
  set(made ${PROJECT_BINARY_DIR}/share)
  add_custom_command(
    OUTPUT ${made}/${name}.1.gz ${made}/${name}
    COMMAND ${CMAKE_COMMAND} -E make_directory ${made}
    COMMAND ${name} --print-manual > ${made}/${name}.1
    COMMAND gzip -9nf ${made}/${name}.1
    COMMAND ${name} --print-completion > ${made}/${name}
    DEPENDS ${name})
  add_custom_target(${name}-manual ALL DEPENDS ${made}/${name}.1.gz)
  install(TARGETS ${name} COMPONENT ${component})
  install(FILES ${made}/${name}.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT ${component})
  install(FILES ${made}/${name} DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
          COMPONENT ${component})
endfunction()

terrace_install_program(terrace-server server)
terrace_install_program(terrace client)
terrace_install_program(terrace-view viewer)
install(DIRECTORY client/python/terrace DESTINATION lib/python3/dist-packages COMPONENT python
        FILES_MATCHING PATTERN *.py PATTERN py.typed PATTERN __pycache__ EXCLUDE)
install(DIRECTORY docs/ DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/terrace COMPONENT client)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR}/packages)
set(CPACK_PACKAGE_CONTACT "The Terrace project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "terrain streaming with a guaranteed error")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)

set(CPACK_DEBIAN_SERVER_PACKAGE_NAME terrace-server)
set(CPACK_DEBIAN_SERVER_DESCRIPTION "Imports elevation files and serves them.")
set(CPACK_DEBIAN_CLIENT_PACKAGE_NAME terrace)
set(CPACK_DEBIAN_CLIENT_DESCRIPTION "The command-line client, and the manual.")
set(CPACK_DEBIAN_CLIENT_PACKAGE_RECOMMENDS "ca-certificates, fonts-dejavu-core")
set(CPACK_DEBIAN_VIEWER_PACKAGE_NAME terrace-view)
set(CPACK_DEBIAN_VIEWER_DESCRIPTION "The OpenGL viewer.")
# OpenGL is loaded at run time, so no symbol shows that it is needed.
set(CPACK_DEBIAN_VIEWER_PACKAGE_DEPENDS libgl1)
set(CPACK_DEBIAN_SDK_PACKAGE_NAME libterrace-dev)
set(CPACK_DEBIAN_SDK_DESCRIPTION "The C++ library, with its CMake package.")
set(CPACK_DEBIAN_SDK_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_SDK_PACKAGE_DEPENDS "libprotobuf-dev, libsqlite3-dev, libssl-dev, zlib1g-dev")
set(CPACK_DEBIAN_SDK_PACKAGE_SUGGESTS libproj-dev)
set(CPACK_DEBIAN_LIBRARY_PACKAGE_NAME libterrace1)
set(CPACK_DEBIAN_LIBRARY_DESCRIPTION "The C library.")
set(CPACK_DEBIAN_LIBRARY_PACKAGE_SECTION libs)
set(CPACK_DEBIAN_C_PACKAGE_NAME libterrace-c-dev)
set(CPACK_DEBIAN_C_DESCRIPTION "The C library's header, and its file for pkg-config.")
set(CPACK_DEBIAN_C_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_C_PACKAGE_DEPENDS "libterrace1 (= ${PROJECT_VERSION})")
set(CPACK_DEBIAN_GDAL_PACKAGE_NAME gdal-terrace)
set(CPACK_DEBIAN_GDAL_DESCRIPTION "A GDAL driver for servers and packs.")
set(CPACK_DEBIAN_GDAL_PACKAGE_DEPENDS "libterrace1 (>= ${PROJECT_VERSION})")
set(CPACK_DEBIAN_PYTHON_PACKAGE_NAME python3-terrace)
set(CPACK_DEBIAN_PYTHON_DESCRIPTION "The Python package.")
set(CPACK_DEBIAN_PYTHON_PACKAGE_SECTION python)
set(CPACK_DEBIAN_PYTHON_PACKAGE_DEPENDS "libterrace1 (>= ${PROJECT_VERSION}), python3 (>= 3.10), python3-numpy")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS_PRIVATE_DIRS ${PROJECT_BINARY_DIR}/lib)
set(CPACK_DEBIAN_LIBRARY_PACKAGE_GENERATE_SHLIBS ON)
include(CPack)
