pkg_check_modules(CJSON REQUIRED IMPORTED_TARGET GLOBAL libcjson)
pkg_check_modules(NETCDF REQUIRED IMPORTED_TARGET GLOBAL netcdf)
pkg_check_modules(CAIRO REQUIRED IMPORTED_TARGET GLOBAL cairo)

# A folder includes only those below it.
add_library(cweno_api STATIC
  study/compare.c
  study/cost.c
  study/csv.c
  study/member.c
  study/orders.c
  study/refine.c
  study/refined_spec.c
  study/report.c
  study/request.c

  spec/averages.c
  spec/bulk.c
  spec/check.c
  spec/data.c
  spec/data_coverage.c
  spec/data_lists.c
  spec/documents.c
  spec/domain.c
  spec/entries.c
  spec/equation.c
  spec/hints.c
  spec/node.c
  spec/preset.c
  spec/resolve.c
  spec/run.c
  spec/schema.c
  spec/spec.c
  spec/state.c
  spec/unused.c
  spec/value.c

  table/csv.c
  table/csv_header.c
  table/esri.c
  table/fields.c
  table/netcdf.c
  table/npy.c
  table/table.c

  encode/csv.c
  encode/encoder.c
  encode/file_name.c
  encode/format.c
  encode/history.c
  encode/json.c
  encode/netcdf.c
  encode/npy.c
  encode/png.c
  encode/sampler.c
  encode/select.c
  encode/slice.c
  encode/vti.c
  encode/plot/canvas.c
  encode/plot/colours.c
  encode/plot/ground.c
  encode/plot/line.c
  encode/plot/map.c
  encode/plot/scale.c

  json/diagnose.c
  json/fault.c
  json/reader.c
  json/tree.c
  json/writer.c

  text/buffer.c
  text/encoding.c
  text/number.c
  text/suggest.c
  text/utf8.c)
target_include_directories(cweno_api PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(cweno_api PUBLIC
  cweno_solver PkgConfig::CJSON PkgConfig::NETCDF PkgConfig::CAIRO Threads::Threads m)

file(GLOB presets CONFIGURE_DEPENDS presets/*.json)
cweno_embed(cweno_api preset_files BASE ${CMAKE_CURRENT_SOURCE_DIR}/presets FILES ${presets})
cweno_embed(cweno_api openapi_files BASE ${CMAKE_CURRENT_SOURCE_DIR}
            FILES ${CMAKE_CURRENT_SOURCE_DIR}/openapi.json)
