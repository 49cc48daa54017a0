#include "base/isa.h"

bool cweno_isa_available(cweno_isa isa) {
#if defined(__x86_64__)
    if (isa == CWENO_ISA_AVX512)
        return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
               __builtin_cpu_supports("avx512vl");
    if (isa == CWENO_ISA_AVX2)
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#endif
    return isa == CWENO_ISA_BEST || isa == CWENO_ISA_BASELINE;
}

cweno_isa isa_resolve(cweno_isa isa) {
    if (isa != CWENO_ISA_BEST)
        return isa;
    if (cweno_isa_available(CWENO_ISA_AVX512))
        return CWENO_ISA_AVX512;
    return cweno_isa_available(CWENO_ISA_AVX2) ? CWENO_ISA_AVX2 : CWENO_ISA_BASELINE;
}

const char *cweno_isa_name(cweno_isa isa) {
    isa = isa_resolve(isa);
    return isa == CWENO_ISA_AVX512 ? "avx512" : isa == CWENO_ISA_AVX2 ? "avx2" : "baseline";
}
