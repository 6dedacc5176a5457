/* The inner loop of pte.py, which also holds a NumPy form of it. Built where there is a compiler.
 *
 * Samples are taken in the order of the target's (present, future) bins. Each such group then
 * needs only a small table of counts, which stays in the processor's first cache.
 */
#include <stdint.h>
#include <stdlib.h>

/* bins is (length, signals), each below size. For every source x of the target y, out gets the
 * sum of n log n over the counts of (y', y, x), less that over (y, x). Returns 0 on success. */
int conditional_sums(const uint8_t *bins, int64_t length, int64_t signals, int64_t size,
                     int64_t delay, int64_t target, const double *n_log_n, double *out)
{
    const int64_t samples = length - delay, groups = size * size, cells = signals * size;
    int32_t *ends = calloc(groups + 1, sizeof *ends);
    int32_t *order = malloc(samples * sizeof *order);
    uint16_t *group_of = malloc(samples * sizeof *group_of);
    uint32_t *restrict triple = calloc(cells, sizeof *triple);
    uint32_t *restrict pair = calloc(cells, sizeof *pair);
    const int failed = !(ends && order && group_of && triple && pair);
    if (failed)
        goto end;

    for (int64_t t = 0; t < samples; t++) {
        group_of[t] = bins[t * signals + target] * size + bins[(t + delay) * signals + target];
        ends[group_of[t] + 1]++;
    }
    for (int64_t group = 0; group < groups; group++)
        ends[group + 1] += ends[group];
    for (int64_t t = 0; t < samples; t++)
        order[ends[group_of[t]]++] = t;

    for (int64_t group = 0, at = 0; group < groups; group++) {
        const int any = at < ends[group];
        for (; at < ends[group]; at++) {
            const uint8_t *restrict row = bins + order[at] * signals;
            if (at + 8 < samples) {
                __builtin_prefetch(bins + order[at + 8] * signals);
                __builtin_prefetch(bins + (order[at + 8] + 1) * signals - 1);
            }
            uint32_t *counts = triple;
#pragma GCC unroll 8
            for (int64_t source = 0; source < signals; source++, counts += size)
                counts[row[source]]++;
        }
        for (int64_t source = 0; any && source < signals; source++) {
            double sum = 0;
            for (int64_t cell = source * size; cell < (source + 1) * size; cell++)
                sum += n_log_n[triple[cell]];
            out[source] += sum;
        }
        for (int64_t cell = 0; any && cell < cells; cell++) {
            pair[cell] += triple[cell];
            triple[cell] = 0;
        }
        if ((group + 1) % size)
            continue;
        for (int64_t source = 0; source < signals; source++) /* the present bin is done */
            for (int64_t cell = source * size; cell < (source + 1) * size; cell++) {
                out[source] -= n_log_n[pair[cell]];
                pair[cell] = 0;
            }
    }
end:
    free(ends);
    free(order);
    free(group_of);
    free(triple);
    free(pair);
    return failed;
}
