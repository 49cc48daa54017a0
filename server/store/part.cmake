# STRICT tables came with 3.37.
pkg_check_modules(SQLITE REQUIRED IMPORTED_TARGET sqlite3>=3.37)
pkg_check_modules(ZLIB REQUIRED IMPORTED_TARGET zlib)
target_link_libraries(cweno_server PUBLIC PkgConfig::SQLITE PkgConfig::ZLIB m)

file(GLOB migrations CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/migrations/*.sql)
cweno_embed(cweno_server migration_files BASE ${PROJECT_SOURCE_DIR}/migrations FILES ${migrations})
