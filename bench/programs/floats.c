/* Single-precision signal processing: a filter, an FFT, and a sensor's normalised vectors. */
#include <math.h>
#include <string.h>

#include "workload.h"

enum { SAMPLES = 512, TAPS = 32 };
static float input[SAMPLES + TAPS], real[SAMPLES], imaginary[SAMPLES], taps[TAPS];

static void filter(void) {
  for (int i = 0; i < SAMPLES; i++) {
    float sum = 0;
    for (int tap = 0; tap < TAPS; tap++) sum += input[i + tap] * taps[tap];
    real[i] = sum;
    imaginary[i] = 0;
  }
}

/* Its output is in bit-reversed order. */
static void transform(void) {
  for (int half = SAMPLES / 2; half > 0; half /= 2) {
    for (int k = 0; k < half; k++) {
      float angle = -3.14159265f * k / half, c = cosf(angle), s = sinf(angle);
      for (int a = k, b = k + half; b < SAMPLES; a += 2 * half, b += 2 * half) {
        float x = real[a] - real[b], y = imaginary[a] - imaginary[b];
        real[a] += real[b];
        imaginary[a] += imaginary[b];
        real[b] = x * c - y * s;
        imaginary[b] = x * s + y * c;
      }
    }
  }
}

uint32_t run_round(void) {
  float total = 0;
  for (int repeat = 0; repeat < 4; repeat++) {
    for (int i = 0; i < TAPS; i++) taps[i] = (next_random() & 255) / 4096.0f;
    for (int i = 0; i < SAMPLES + TAPS; i++) input[i] = (int16_t)next_random() / 32768.0f;
    filter();
    transform();
    for (int i = 0; i < SAMPLES; i++) {
      float length = sqrtf(real[i] * real[i] + imaginary[i] * imaginary[i]);
      if (length > 0.5f) total += real[i] / length;
    }
  }
  uint32_t bits;
  memcpy(&bits, &total, sizeof bits);
  return bits;
}
