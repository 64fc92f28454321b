/* Which instruction set this process computes with. */
#pragma once

#include "kernels/lanes/isa.h"
#include "src/base/error.h"

const char *isa_name(enum isa isa);
bool isa_available(enum isa isa);

/* The widest that the CPU has, or the one that SHOAL_ISA names. */
bool isa_choose(enum isa *isa, struct error *error);

#define FOR_EACH_ISA(each)                                          \
    for (enum isa each = ISA_GENERIC; (each) < ISA_COUNT; (each)++) \
        if (isa_available(each))
