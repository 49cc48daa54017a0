# cweno_solver is the static library that the programs and tests link; cweno_shared is the one
# that is installed, with only the public header's symbols visible.
find_package(OpenMP COMPONENTS C)

file(GLOB_RECURSE plain_sources CONFIGURE_DEPENDS *.c)
file(GLOB_RECURSE simd_sources CONFIGURE_DEPENDS *.simd.c)
list(FILTER plain_sources EXCLUDE REGEX "\\.simd\\.c$")

# Checks on every inlined local and pointer sum make the kernels take minutes to compile. Their
# loads and stores are still checked.
if(CWENO_SANITIZE)
  set_source_files_properties(${simd_sources} PROPERTIES COMPILE_OPTIONS
    "-O1;-g1;-fno-sanitize-address-use-after-scope;-fno-sanitize=null,alignment,object-size,pointer-overflow")
endif()

set(solver_objects "")
function(add_solver_objects name)
  add_library(${name} OBJECT ${ARGN})
  target_include_directories(${name} PRIVATE . include)
  target_compile_definitions(${name} PRIVATE CWENO_VERSION="${PROJECT_VERSION}")
  # Contraction by the compiler would make symmetric data asymmetric.
  target_compile_options(${name} PRIVATE -ffp-contract=off -fno-math-errno)
  set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)
  if(OpenMP_C_FOUND)
    target_link_libraries(${name} PRIVATE OpenMP::OpenMP_C)
  endif()
  set(solver_objects ${solver_objects} $<TARGET_OBJECTS:${name}> PARENT_SCOPE)
endfunction()

add_solver_objects(solver_baseline ${plain_sources} ${simd_sources})
include(CheckSymbolExists)
check_symbol_exists(__x86_64__ "" CWENO_X86_64)
if(CWENO_X86_64 AND simd_sources)
  add_solver_objects(solver_avx2 ${simd_sources})
  target_compile_options(solver_avx2 PRIVATE -DCWENO_BUILD_AVX2 -mavx2 -mfma)
  add_solver_objects(solver_avx512 ${simd_sources})
  target_compile_options(solver_avx512 PRIVATE -DCWENO_BUILD_AVX512 -mavx512f -mavx512dq
                                               -mavx512vl -mfma)
endif()

add_library(cweno_solver STATIC ${solver_objects})
add_library(cweno_shared SHARED ${solver_objects})
set_target_properties(cweno_shared PROPERTIES OUTPUT_NAME cweno EXPORT_NAME cweno
                      VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
foreach(library cweno_solver cweno_shared)
  target_include_directories(${library} PUBLIC
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
  target_link_libraries(${library} PUBLIC m)
  if(OpenMP_C_FOUND)
    target_link_libraries(${library} PRIVATE OpenMP::OpenMP_C)
  endif()
endforeach()
