/* Any gate on a ring of n sites, one byte a site, as one would write it by hand. */
#include <stdint.h>

/* The images of the pair 16 a + b are at 2 (16 a + b). */
static inline void gate(uint8_t *restrict a, uint8_t *restrict b, const uint8_t *restrict images)
{
    const uint8_t *image = images + 2 * (16 * *a + *b);
    *a = image[0];
    *b = image[1];
}

void evolve(uint8_t *restrict sites, long n, long steps, const uint8_t *restrict images)
{
    for (long step = 0; step < steps; step++) {
        for (long i = 0; i < n; i += 2)
            gate(sites + i, sites + i + 1, images);
        for (long i = 1; i < n - 1; i += 2)
            gate(sites + i, sites + i + 1, images);
        gate(sites + n - 1, sites, images);
    }
}

/* SplitMix64, whose draws do not wait for one another. */
static inline uint64_t next(uint64_t *state)
{
    uint64_t z = *state += 0x9E3779B97F4A7C15;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9;
    z = (z ^ z >> 27) * 0x94D049BB133111EB;
    return z ^ z >> 31;
}

/* An alias table: half of the draw picks a column, and the other half one of its two images. */
static inline void random_gate(uint8_t *restrict a, uint8_t *restrict b, uint64_t draw, long columns,
                               const uint32_t *restrict thresholds, const uint8_t *restrict images)
{
    long entry = (16 * *a + *b) * columns + ((draw >> 32) * columns >> 32);
    const uint8_t *image = images + 2 * (2 * entry + ((uint32_t)draw >= thresholds[entry]));
    *a = image[0];
    *b = image[1];
}

void evolve_randomly(uint8_t *restrict sites, long n, long steps, const uint8_t *restrict images,
                     const uint32_t *restrict thresholds, long columns, uint64_t seed)
{
    for (long step = 0; step < steps; step++) {
        for (long i = 0; i < n; i += 2)
            random_gate(sites + i, sites + i + 1, next(&seed), columns, thresholds, images);
        for (long i = 1; i < n - 1; i += 2)
            random_gate(sites + i, sites + i + 1, next(&seed), columns, thresholds, images);
        random_gate(sites + n - 1, sites, next(&seed), columns, thresholds, images);
    }
}
