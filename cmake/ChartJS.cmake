# Copies the system's Chart.js to ${chart_copy}, for the dashboard. Without one, that file is a stub.
foreach(folder /usr/share/javascript/chart.js ${PROJECT_SOURCE_DIR}/node_modules/chart.js/dist)
  find_file(CWENO_CHART_JS NAMES chart.umd.min.js chart.umd.js chart.min.js
            PATHS ${folder} NO_DEFAULT_PATH DOC "The browser (UMD) build of Chart.js 3.7 or later")
endforeach()

set(chart_version 0)
if(EXISTS "${CWENO_CHART_JS}")
  file(READ "${CWENO_CHART_JS}" chart_banner LIMIT 1000)
  if(chart_banner MATCHES "Chart\\.js v([0-9]+\\.[0-9]+\\.[0-9]+)")
    set(chart_version ${CMAKE_MATCH_1})
  endif()
endif()

set(chart_copy ${CMAKE_CURRENT_BINARY_DIR}/chart.js)
if(chart_version VERSION_GREATER_EQUAL 3.7)
  message(STATUS "Dashboard charts: Chart.js ${chart_version}")
  configure_file("${CWENO_CHART_JS}" ${chart_copy} COPYONLY)
else()
  message(WARNING
    "Chart.js 3.7 or later was not found (CWENO_CHART_JS is ${CWENO_CHART_JS}), so the dashboard "
    "will draw no line charts. Install libjs-chart.js, or set CWENO_CHART_JS to the file "
    "dist/chart.umd.js of npm's chart.js.")
  file(CONFIGURE OUTPUT ${chart_copy} CONTENT "// Chart.js was not found at build time.\n")
endif()
