/* The key that names a purpose's streams. */
#include "kernels/random/stream.h"

/* The 64-bit FNV-1a hash, carried on from `hash`. */
static uint64_t hash_text(uint64_t hash, const char *text)
{
    for (; *text; text++)
        hash = (hash ^ (unsigned char)*text) * UINT64_C(0x100000001b3);
    return hash;
}

uint64_t stream_key(uint64_t seed, const char *prefix, const char *name)
{
    uint64_t purpose = hash_text(hash_text(UINT64_C(0xcbf29ce484222325), prefix), name);
    return hash_mix(hash_mix(seed + GOLDEN_GAMMA) ^ purpose);
}
