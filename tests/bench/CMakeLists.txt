# The measuring program behind scripts/bench. It uses only the solver's public header.
add_executable(cweno-bench EXCLUDE_FROM_ALL main.c peak.c problems.c)
target_link_libraries(cweno-bench PRIVATE cweno_solver)
set_target_properties(cweno-bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
