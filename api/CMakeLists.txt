pkg_check_modules(CJSON REQUIRED IMPORTED_TARGET GLOBAL libcjson)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(cweno_api STATIC ${sources})
target_include_directories(cweno_api PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(cweno_api PUBLIC cweno_solver PkgConfig::CJSON Threads::Threads)

# A subfolder's part.cmake adds the libraries or embedded files that it alone needs.
file(GLOB parts CONFIGURE_DEPENDS */part.cmake)
foreach(part IN LISTS parts)
  include(${part})
endforeach()

cweno_embed(cweno_api openapi_files BASE ${CMAKE_CURRENT_SOURCE_DIR}
            FILES ${CMAKE_CURRENT_SOURCE_DIR}/openapi.json)
