# `cpack` in the build folder makes cweno_*.deb. Where MPI was found it also makes cweno-mpi_*.deb,
# so that the first does not depend on MPI.
set(CPACK_GENERATOR DEB)
if(NOT CPACK_PACKAGE_CONTACT)
  set(CPACK_PACKAGE_CONTACT "The cweno developers")
endif()
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)

set(CPACK_DEB_COMPONENT_INSTALL ON)
# Left to count them itself, CPack ignores the settings of a lone component.
set(CPACK_COMPONENTS_ALL main)
if(TARGET cweno-mpi)
  list(APPEND CPACK_COMPONENTS_ALL mpi)
endif()
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)

set(CPACK_DEBIAN_MAIN_PACKAGE_NAME cweno)
set(CPACK_DEBIAN_MAIN_DESCRIPTION
    "Solves conservation laws, given as JSON, with a third-order central WENO
scheme. Holds the daemon with its dashboard, and the solver as a C library.")
# Plots are labelled in this font. The libraries are found by dpkg-shlibdeps.
set(CPACK_DEBIAN_MAIN_PACKAGE_DEPENDS fonts-dejavu-core)
set(CPACK_DEBIAN_MAIN_PACKAGE_SUGGESTS "curl, slurm-client")
foreach(name postinst prerm postrm triggers)
  list(APPEND CPACK_DEBIAN_MAIN_PACKAGE_CONTROL_EXTRA ${PROJECT_SOURCE_DIR}/packaging/debian/${name})
endforeach()

set(CPACK_DEBIAN_MPI_PACKAGE_NAME cweno-mpi)
set(CPACK_DEBIAN_MPI_DESCRIPTION "Solves one large grid across MPI ranks.")
set(CPACK_DEBIAN_MPI_PACKAGE_DEPENDS "cweno (= ${PROJECT_VERSION})")
set(CPACK_DEBIAN_MPI_PACKAGE_RECOMMENDS mpi-default-bin)

include(CPack)
