# cweno-mpi is built when MPI is found. -DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON leaves it out.
find_package(MPI QUIET COMPONENTS C)
if(MPI_C_FOUND)
  add_executable(cweno-mpi commands/mpi_main.c runner/mpi_team.c)
  target_link_libraries(cweno-mpi PRIVATE cweno_server MPI::MPI_C)
  set_target_properties(cweno-mpi PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endif()
