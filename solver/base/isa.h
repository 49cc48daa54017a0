/* Choosing among the builds of a *.simd.c symbol at run time. */
#ifndef CWENO_ISA_H
#define CWENO_ISA_H

#include "cweno.h"

/* Turns CWENO_ISA_BEST into the widest set that this processor has. */
cweno_isa isa_resolve(cweno_isa isa);

/* ISA_DECLARE(extern const table, name) declares every build of `name`; ISA_SELECT is the address
 * of one of them. */
#if defined(__x86_64__)
#define ISA_DECLARE(type, name) type name##_baseline, name##_avx2, name##_avx512
#define ISA_SELECT(isa, name)                                                                      \
    (isa_resolve(isa) == CWENO_ISA_AVX512 ? &name##_avx512                                         \
     : isa_resolve(isa) == CWENO_ISA_AVX2 ? &name##_avx2                                           \
                                          : &name##_baseline)
#else
#define ISA_DECLARE(type, name) type name##_baseline
#define ISA_SELECT(isa, name) ((void)(isa), &name##_baseline)
#endif

#endif
