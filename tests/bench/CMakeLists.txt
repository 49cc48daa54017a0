# The measuring program behind scripts/bench. It reads specs, so that it times the presets.
if(TARGET cweno_api)
  add_executable(cweno-bench EXCLUDE_FROM_ALL main.c peak.c run.c)
  target_link_libraries(cweno-bench PRIVATE cweno_api)
  set_target_properties(cweno-bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endif()
