/* The instruction sets that lane code is compiled for, and how scalar code calls into it.
 *
 * A file named *_lanes.c is compiled once per instruction set. It wraps each external name in
 * LANE_NAME (lane.h). Scalar code declares that name with LANE_DECLARE and picks a variant with
 * LANE_VARIANT. */
#pragma once

enum isa { ISA_GENERIC, ISA_AVX2, ISA_AVX512, ISA_COUNT };

#ifdef __x86_64__
#define LANE_DECLARE(result, name, arguments) \
    result name##_generic arguments;          \
    result name##_avx2 arguments;             \
    result name##_avx512 arguments
#define LANE_VARIANT(name, isa) \
    ((isa) == ISA_AVX512 ? name##_avx512 : (isa) == ISA_AVX2 ? name##_avx2 : name##_generic)
#else
#define LANE_DECLARE(result, name, arguments) result name##_generic arguments
#define LANE_VARIANT(name, isa) ((void)(isa), name##_generic)
#endif

static inline int isa_width(enum isa isa)
{
    return isa == ISA_AVX512 ? 8 : isa == ISA_AVX2 ? 4 : 1;
}
