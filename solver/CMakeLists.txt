# cweno_solver is the static library that the programs and tests link; cweno_shared is the one
# that is installed, with only the public header's symbols visible.
find_package(OpenMP COMPONENTS C)

set(plain_sources
    base/error.c base/isa.c base/rows.c base/version.c
    expr/check.c expr/compile.c expr/define.c expr/derivative.c expr/functions.c expr/gradient.c
    expr/graph.c expr/interval.c expr/lexer.c expr/lower.c expr/mistakes.c expr/names.c expr/operation.c
    expr/parser.c expr/run.c expr/schedule.c expr/separate.c expr/structure.c
    expr/table.c expr/table_bounds.c
    law/advection_form.c law/cancelling.c law/check.c law/diffusion.c law/equations.c
    law/evaluate.c law/extremes.c law/gradients.c law/model.c law/tables.c
    grid/axis.c grid/balanced_sides.c grid/cell_mean.c grid/contention.c grid/domain.c
    grid/entering_shocks.c grid/entering_water.c grid/entering_waves.c grid/events.c grid/ground.c
    grid/cell_gradients.c grid/ghost_cells.c grid/no_slip.c
    grid/inflow.c grid/jump_speeds.c grid/measure.c grid/partition.c grid/prescribed.c
    grid/quadrature.c grid/sampler.c grid/sides.c grid/steadiness.c grid/thin_data.c
    grid/thin_source.c grid/threads.c grid/watch.c
    methods/methods.c methods/weight_names.c
    methods/staggered/pipeline.c methods/staggered/scales.c methods/staggered/staggered.c
    methods/staggered/sweep.c
    methods/semi_discrete/scalar_interface.c methods/semi_discrete/semi_discrete.c
    exact/characteristics.c exact/exact.c exact/riemann.c
    run/choice.c run/compare.c run/cost.c run/diagnose.c run/divergence.c
    run/estimate_errors.c run/fronts.c
    run/growth.c run/halve.c run/history.c run/hyperbolicity.c run/inflow_check.c
    run/initial_data.c run/initial_jumps.c run/inspection.c run/misplacement.c run/orders.c
    run/resolution.c run/restriction.c
    run/solver.c run/state_rows.c run/step.c run/step_limits.c run/tracer_range.c run/trial.c
    run/warnings.c
    view/errors.c view/field_reader.c view/view.c)

# These are compiled once for each instruction set.
set(simd_sources
    expr/rows.simd.c
    law/built_in.simd.c law/spectrum.simd.c
    grid/differences.simd.c
    methods/staggered/advance.simd.c methods/staggered/built_in.simd.c
    methods/staggered/general.simd.c methods/staggered/measure.simd.c
    methods/semi_discrete/conversion.simd.c methods/semi_discrete/faces.simd.c
    methods/semi_discrete/guard.simd.c methods/semi_discrete/implicit_source.simd.c
    methods/semi_discrete/interface_flux.simd.c methods/semi_discrete/materials.simd.c
    methods/semi_discrete/measure.simd.c methods/semi_discrete/rough_flux.simd.c
    methods/semi_discrete/solids.simd.c methods/semi_discrete/stage.simd.c
    methods/semi_discrete/water_cells.simd.c methods/semi_discrete/water_flux.simd.c
    methods/semi_discrete/weights.simd.c methods/semi_discrete/diffusion.simd.c
    methods/semi_discrete/patch.simd.c methods/semi_discrete/tracers.simd.c
    methods/semi_discrete/cleaning.simd.c)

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
if(CWENO_X86_64)
  add_solver_objects(solver_avx2 ${simd_sources})
  target_compile_options(solver_avx2 PRIVATE -DCWENO_BUILD_AVX2 -mavx2 -mfma)
  add_solver_objects(solver_avx512 ${simd_sources})
  # With generic tuning, gcc spills many more registers in the face loops.
  target_compile_options(
    solver_avx512 PRIVATE -DCWENO_BUILD_AVX512 -mavx512f -mavx512dq -mavx512vl -mfma
                          -mtune=icelake-server -mprefer-vector-width=512)
endif()

add_library(cweno_solver STATIC ${solver_objects})
add_library(cweno_shared SHARED ${solver_objects})
# The soname counts changes of layout in cweno.h, which tests/solver/test_layout.c watches.
set_target_properties(cweno_shared PROPERTIES OUTPUT_NAME cweno EXPORT_NAME cweno
                      VERSION 2.${PROJECT_VERSION} SOVERSION 2)
foreach(library cweno_solver cweno_shared)
  target_include_directories(${library} PUBLIC
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
  target_link_libraries(${library} PUBLIC m)
  if(OpenMP_C_FOUND)
    target_link_libraries(${library} PRIVATE OpenMP::OpenMP_C)
  endif()
endforeach()
