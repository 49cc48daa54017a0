pkg_check_modules(NETCDF REQUIRED IMPORTED_TARGET GLOBAL netcdf)
pkg_check_modules(CAIRO REQUIRED IMPORTED_TARGET GLOBAL cairo)
target_link_libraries(cweno_api PUBLIC PkgConfig::NETCDF PkgConfig::CAIRO m)
