pkg_check_modules(MICROHTTPD REQUIRED IMPORTED_TARGET libmicrohttpd)
# STRICT tables came with 3.37.
pkg_check_modules(SQLITE REQUIRED IMPORTED_TARGET sqlite3>=3.37)
pkg_check_modules(ZLIB REQUIRED IMPORTED_TARGET zlib)

# All of the program but main() and MPI, so that tests can link it. A folder includes only those
# below it.
add_library(cweno_server STATIC
  commands/arguments.c
  commands/display.c
  commands/export.c
  commands/health.c
  commands/node.c
  commands/queries.c
  commands/run.c
  commands/run_arguments.c
  commands/run_delivery.c
  commands/run_folder.c
  commands/search.c
  commands/serve.c
  commands/settings.c
  commands/spec_input.c

  routes/common.c
  routes/dashboard.c
  routes/discovery.c
  routes/downloads.c
  routes/events.c
  routes/jobs.c
  routes/monitoring.c
  routes/previews.c
  routes/routes.c
  routes/studies.c

  service/admission.c
  service/disk.c
  service/executor_host.c
  service/folders.c
  service/housekeeping.c
  service/jobs.c
  service/lookup.c
  service/progress.c
  service/results.c
  service/service.c
  service/studies.c
  service/study_admission.c
  service/study_comparison.c
  service/study_members.c
  service/study_refinement.c
  service/transitions.c

  executors/local.c
  executors/slurm/executor.c
  executors/slurm/process.c
  executors/slurm/sbatch.c
  executors/slurm/squeue.c
  executors/slurm/submission.c

  runner/coarse_runs.c
  runner/foreground.c
  runner/preview.c
  runner/resume.c
  runner/runner.c

  store/arrays.c
  store/db.c
  store/document.c
  store/folder.c
  store/frame.c
  store/job.c
  store/jobs.c
  store/report.c
  store/run_files.c
  store/spare.c
  store/spec_match.c
  store/store.c
  store/studies.c
  store/submissions.c

  http/access.c
  http/body.c
  http/connections.c
  http/exchange.c
  http/long_poll.c
  http/metrics.c
  http/options.c
  http/reply.c
  http/request.c
  http/request_log.c
  http/router.c
  http/secrets.c
  http/send.c
  http/server.c
  http/socket.c

  support/clock.c
  support/failure.c
  support/files.c
  support/log.c
  support/machine.c
  support/mapping.c
  support/printable.c
  support/quantity.c
  support/signals.c
  support/team.c
  support/threads.c)
target_include_directories(cweno_server PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(cweno_server PUBLIC
  cweno_api cweno_solver PkgConfig::MICROHTTPD PkgConfig::SQLITE PkgConfig::ZLIB Threads::Threads m)

file(GLOB migrations CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/migrations/*.sql)
cweno_embed(cweno_server migration_files BASE ${PROJECT_SOURCE_DIR}/migrations FILES ${migrations})

include(${PROJECT_SOURCE_DIR}/cmake/ChartJS.cmake)
file(GLOB_RECURSE dashboard CONFIGURE_DEPENDS dashboard/web/*)
list(FILTER dashboard INCLUDE REGEX "\\.(html|css|js|svg)$")
cweno_embed(cweno_server dashboard_files BASE ${CMAKE_CURRENT_SOURCE_DIR}/dashboard/web
            FILES ${dashboard} ${chart_copy})

add_executable(cweno commands/main.c)
target_link_libraries(cweno PRIVATE cweno_server)
set_target_properties(cweno PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# cweno-mpi is built when MPI is found. -DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON leaves it out.
find_package(MPI QUIET COMPONENTS C)
if(MPI_C_FOUND)
  add_executable(cweno-mpi commands/mpi_main.c runner/mpi_team.c)
  target_link_libraries(cweno-mpi PRIVATE cweno_server MPI::MPI_C)
  set_target_properties(cweno-mpi PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endif()
