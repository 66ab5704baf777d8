// A program with BLAS threads of its own, which runs a study through the library:
//
//   test_blas_caller EXPERIMENT THREADS [PLUGIN_FOLDER]
//
// It prints the runs, the most threads that BLAS had in any product, and those that it has after.
#include <dlfcn.h>

#include <algorithm>
#include <iostream>
#include <mutex>
#include <placer/study.hpp>
#include <stdexcept>

extern "C" [[gnu::weak]] int openblas_get_num_threads();
extern "C" [[gnu::weak]] void openblas_set_num_threads(int count);
extern "C" double cblas_dasum(int count, const double* numbers, int stride);

static int most_blas_threads = 0;

// The plugins' products pass through here.
extern "C" void cblas_dgemm(int order, int transpose_a, int transpose_b, int m, int n, int k,
                            double alpha, const double* a, int a_stride, const double* b,
                            int b_stride, double beta, double* c, int c_stride) {
  static const auto real =
      reinterpret_cast<decltype(&cblas_dgemm)>(dlsym(RTLD_NEXT, "cblas_dgemm"));
  static std::mutex mutex;
  const std::scoped_lock lock(mutex);
  most_blas_threads = std::max(most_blas_threads, openblas_get_num_threads());
  real(order, transpose_a, transpose_b, m, n, k, alpha, a, a_stride, b, b_stride, beta, c,
       c_stride);
}

int main(int count, char** words) try {
  const double one = 1;  // the call keeps BLAS among the program's libraries
  if (cblas_dasum(1, &one, 1) != 1 || openblas_set_num_threads == nullptr) return 77;
  openblas_set_num_threads(std::stoi(words[2]));
  std::string run = "null";
  try {
    const placer::StudyOptions options{.plugin_path = {words + 3, words + count}, .quiet = true};
    run = placer::run_study(words[1], options).at(0).json;
  } catch (const std::invalid_argument& refusal) {
    std::cerr << refusal.what() << '\n';
  }
  std::cout << "{\"run\": " << run << ", \"during\": " << most_blas_threads
            << ", \"after\": " << openblas_get_num_threads() << "}\n";
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
