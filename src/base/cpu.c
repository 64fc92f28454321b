/* Asks the CPU what it can do. Built without FMA, so that it can report its absence. */
#include "src/base/cpu.h"

#include <stdlib.h>
#include <strings.h>

/* glibc's view honours GLIBC_TUNABLES, which lets a user or a test hide AVX-512. */
#if defined(__x86_64__) && __has_include(<sys/platform/x86.h>)
#include <sys/platform/x86.h>
#define AVX512_PERMITTED CPU_FEATURE_ACTIVE(AVX512F)
#else
#define AVX512_PERMITTED true
#endif

const char *isa_name(enum isa isa)
{
    static const char *const names[ISA_COUNT] = {"generic", "avx2", "avx512"};
    return names[isa];
}

bool isa_available(enum isa isa)
{
#ifdef __x86_64__
    if (isa == ISA_AVX512)
        return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
               __builtin_cpu_supports("avx512vl") && AVX512_PERMITTED;
    return __builtin_cpu_supports("fma") && (isa == ISA_GENERIC || __builtin_cpu_supports("avx2"));
#else
    return isa == ISA_GENERIC;
#endif
}

bool isa_choose(enum isa *isa, struct error *error)
{
    if (!isa_available(ISA_GENERIC))
        return fail(error, "this CPU has no fused multiply-add (FMA), which Shoal needs");
    FOR_EACH_ISA(candidate)
        *isa = candidate;

    const char *wanted = getenv("SHOAL_ISA");
    if (!wanted || !*wanted)
        return true;
    for (enum isa candidate = ISA_GENERIC; candidate < ISA_COUNT; candidate++) {
        if (strcasecmp(wanted, isa_name(candidate)) != 0)
            continue;
        if (!isa_available(candidate))
            return refuse(error, "SHOAL_ISA=%s, but this CPU lacks it; its widest is %s", wanted,
                          isa_name(*isa));
        *isa = candidate;
        return true;
    }
    return refuse(error, "SHOAL_ISA=%s is unknown; use generic, avx2 or avx512", wanted);
}
