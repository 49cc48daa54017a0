# cweno_server holds all of the program but main(), so that tests can link it. A subfolder's
# part.cmake adds the libraries and embedded files that the subfolder needs.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.c)
list(FILTER sources EXCLUDE REGEX "/(main|mpi_main|mpi_team)\\.c$")

add_library(cweno_server STATIC ${sources})
target_include_directories(cweno_server PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(cweno_server PUBLIC cweno_api cweno_solver Threads::Threads)

add_executable(cweno commands/main.c)
target_link_libraries(cweno PRIVATE cweno_server)
set_target_properties(cweno PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

file(GLOB parts CONFIGURE_DEPENDS */part.cmake)
foreach(part IN LISTS parts)
  include(${part})
endforeach()
