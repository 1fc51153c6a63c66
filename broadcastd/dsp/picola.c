/* Picola._spliced in picola.py, for mono 16-bit sound. That file explains the method.
 *
 * NumPy spends most of a splice on its calls, and not on arithmetic. This is optional: it is built
 * where the installing machine has a C compiler, and a test holds the two to the same output.
 */

#include <math.h>
#include <stdint.h>
#include <string.h>

enum { MOST_STEPS = 128 }; /* in the longest period, at any sample rate */

typedef struct {
    int64_t step, shortest, longest; /* in samples, steps and steps */
    const float *favour;             /* for each lag from the shortest to the longest */
} Search;

/* In steps; 0 in silence. */
static int64_t coarse_lag(const Search *search, const int16_t *audio) {
    const int64_t step = search->step, window = search->longest;
    double coarse[2 * MOST_STEPS], products[MOST_STEPS + 1] = {0}, energy = 0, heard = 0;
    for (int64_t i = 0; i < 2 * window; i++) {
        int64_t sum = 0;
        for (int64_t j = 0; j < step; j++) sum += audio[i * step + j];
        coarse[i] = sum;
    }
    for (int64_t i = 0; i < window; i++) {
        heard += coarse[i + 1] * coarse[i + 1];
        energy += coarse[search->shortest + i] * coarse[search->shortest + i];
        for (int64_t lag = search->shortest; lag <= window; lag++)
            products[lag] += coarse[i] * coarse[i + lag];
    }
    if (!heard) return 0;
    int64_t best = 0;
    double most = -INFINITY;
    for (int64_t lag = search->shortest;; lag++) {
        const double favour = search->favour[lag - search->shortest];
        const double merit = energy ? products[lag] * favour / sqrt(energy) : 0;
        if (merit > most) most = merit, best = lag;
        if (lag == window) return best;
        energy += coarse[lag + window] * coarse[lag + window] - coarse[lag] * coarse[lag];
    }
}

static int64_t period_at(const Search *search, const int16_t *audio, int64_t at) {
    const int64_t step = search->step, span = search->longest * step;
    const int64_t near = step * coarse_lag(search, audio + at / step * step);
    if (!near) return span;
    int64_t best = 0, most = INT64_MIN;
    for (int64_t period = near - step / 2; period <= near + step / 2; period++) {
        int64_t product = 0;
        for (int64_t i = at; i < at + span; i++) product += audio[i] * audio[i + period];
        if (product > most) most = product, best = period;
    }
    return best;
}

static int16_t *crossfade(int16_t *out, const int16_t *leaving, const int16_t *coming, int frames) {
    for (int i = 0; i < frames; i++)
        out[i] = (int16_t)((coming[i] - leaving[i]) * ((i + 0.5f) / frames) + leaving[i]);
    return out + frames;
}

static int16_t *copy(int16_t *out, const int16_t *from, int64_t frames) {
    memcpy(out, from, frames * sizeof *from);
    return out + frames;
}

/* `output` has room for twice the audio. Returns its length, and leaves the pointer in `stop`. */
int64_t splice(const int16_t *audio, int16_t *output, int64_t *stop, double rate, double slack,
               double ahead, int64_t step, int64_t shortest, int64_t longest, const float *favour) {
    const Search search = {step, shortest, longest, favour};
    const double gain = 1 - 1 / rate;
    int16_t *out = output;
    int64_t at = 0, copied = 0;
    for (double run; (run = fmax(0, trunc((slack - ahead) / gain))) < *stop - at; copied = at) {
        at += (int64_t)run;
        const int64_t period = period_at(&search, audio, at);
        const int16_t *first = audio + at, *second = first + period;
        if (rate > 1) {
            out = crossfade(copy(out, audio + copied, at - copied), first, second, period);
            at += 2 * period;
            ahead += run * gain + period - 2 * period / rate;
        } else {
            at += period;
            out = crossfade(copy(out, audio + copied, at - copied), second, first, period);
            ahead += run * gain + 2 * period - period / rate;
        }
    }
    if (at > *stop) *stop = at;
    return copy(out, audio + copied, *stop - copied) - output;
}
