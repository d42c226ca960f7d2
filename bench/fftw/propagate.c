// Prints FFTW's milliseconds for one n × n propagation (forward, multiply,
// inverse) on two threads: the better of in place and out of place.
#include <complex.h>
#include <fftw3.h>
#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

enum { threads = 2 };

// The chirp is separable, so no n × n table has to be read.
static void multiply(int n, fftwf_complex *spectrum, const fftwf_complex *chirp) {
#pragma omp parallel for num_threads(threads)
  for (int row = 0; row < n; row++) {
    fftwf_complex factor = chirp[row], *line = spectrum + (size_t)row * n;
    for (int col = 0; col < n; col++) line[col] *= factor * chirp[col];
  }
}

// Returns the mean over a second, as Go's benchmarks do.
static double seconds(int n, fftwf_complex *wave, fftwf_complex *spectrum, const fftwf_complex *chirp) {
  fftwf_plan forward = fftwf_plan_dft_2d(n, n, wave, spectrum, FFTW_FORWARD, FFTW_MEASURE | FFTW_DESTROY_INPUT);
  fftwf_plan inverse = fftwf_plan_dft_2d(n, n, spectrum, wave, FFTW_BACKWARD, FFTW_MEASURE | FFTW_DESTROY_INPUT);
  for (size_t i = 0; i < (size_t)n * n; i++) wave[i] = rand() / (float)RAND_MAX;
  double start = 0, elapsed = 0;
  int runs = -1; // The first run warms up.
  while (runs < 1 || elapsed < 1) {
    fftwf_execute(forward);
    multiply(n, spectrum, chirp);
    fftwf_execute(inverse);
    if (++runs == 0) start = omp_get_wtime();
    elapsed = omp_get_wtime() - start;
  }
  fftwf_destroy_plan(forward);
  fftwf_destroy_plan(inverse);
  return elapsed / runs;
}

int main(int argc, char **argv) {
  int n = argc == 2 ? atoi(argv[1]) : 0;
  if (n < 1 || n > 16384) return fputs("usage: propagate SIDE (1 to 16384)\n", stderr), 2;
  fftwf_init_threads();
  fftwf_plan_with_nthreads(threads);
  fftwf_complex *wave = fftwf_alloc_complex((size_t)n * n), *spare = fftwf_alloc_complex((size_t)n * n);
  fftwf_complex *chirp = fftwf_alloc_complex(n);
  if (!wave || !spare || !chirp) return fputs("out of memory\n", stderr), 1;
  for (int k = 0; k < n; k++) {
    double frequency = fmin(k, n - k) / n;
    chirp[k] = cexp(-I * M_PI * frequency * frequency / 0.002) / n;
  }
  printf("%.2f\n", 1e3 * fmin(seconds(n, wave, wave, chirp), seconds(n, wave, spare, chirp)));
}
