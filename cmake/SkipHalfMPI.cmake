# Debian's openmpi-bin, which other packages pull in, has mpicc without the headers. FindMPI fails
# the whole configuration on that, so hide such an MPI from it.
find_program(mpi_wrapper mpicc)
if(mpi_wrapper AND NOT MPI_C_COMPILER AND NOT MPI_HOME)
  execute_process(COMMAND ${mpi_wrapper} -E -include mpi.h -x c /dev/null
                  RESULT_VARIABLE mpi_broken OUTPUT_QUIET ERROR_QUIET)
  if(mpi_broken)
    message(STATUS "${mpi_wrapper} cannot find mpi.h, so cweno-mpi is not built")
    set(CMAKE_DISABLE_FIND_PACKAGE_MPI ON)
  endif()
endif()
unset(mpi_wrapper CACHE)
