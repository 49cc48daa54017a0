# What `cmake --install` puts where. Nothing installed names the prefix, so a tree can be moved.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME main)
set(packaging ${PROJECT_SOURCE_DIR}/packaging)

install(TARGETS cweno_shared EXPORT cweno)
install(FILES solver/include/cweno.h TYPE INCLUDE)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/cweno)
install(EXPORT cweno NAMESPACE cweno:: FILE cweno-config.cmake DESTINATION ${package_dir})
write_basic_package_version_file(cweno-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/cweno-config-version.cmake DESTINATION ${package_dir})

file(RELATIVE_PATH include_from_lib ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(${packaging}/cweno.pc.in cweno.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/cweno.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
install(DIRECTORY examples TYPE DOC FILES_MATCHING PATTERN *.c PATTERN CMakeLists.txt)

if(NOT CWENO_PROGRAM)
  return()
endif()

install(TARGETS cweno)
if(NOT CMAKE_CROSSCOMPILING)
  set(manual ${PROJECT_BINARY_DIR}/cweno.1)
  add_custom_command(
    OUTPUT ${manual}
    COMMAND ${CMAKE_COMMAND} -DPROGRAM=$<TARGET_FILE:cweno> -DVERSION=${PROJECT_VERSION}
            -DTEMPLATE=${packaging}/cweno.1.in -DOUTPUT=${manual}
            -P ${CMAKE_CURRENT_LIST_DIR}/Manual.cmake
    DEPENDS cweno ${packaging}/cweno.1.in ${CMAKE_CURRENT_LIST_DIR}/Manual.cmake
    VERBATIM)
  add_custom_target(manual ALL DEPENDS ${manual})
  install(FILES ${manual} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()
install(FILES ${packaging}/cweno.service DESTINATION lib/systemd/system)
install(FILES README.md ${packaging}/copyright TYPE DOC OPTIONAL)
install(DIRECTORY docs TYPE DOC)
# The program embeds Chart.js, whose licence must go with it.
install(FILES /usr/share/doc/libjs-chart.js/copyright TYPE DOC RENAME copyright.chart.js OPTIONAL)
if(TARGET cweno-mpi)
  install(TARGETS cweno-mpi COMPONENT mpi)
endif()
