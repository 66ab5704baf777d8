#include "framework/running/serial_blas.hpp"

#include <dlfcn.h>
#include <link.h>
#include <placer/abi.h>

#include <array>
#include <map>
#include <memory>
#include <mutex>
#include <new>
#include <string>
#include <utility>
#include <vector>

namespace placer::host {
namespace {

// The functions that get and set the number of threads.
constexpr std::array<std::pair<const char*, const char*>, 3> blas_thread_controls{
    {{"openblas_get_num_threads", "openblas_set_num_threads"},
     {"flexiblas_get_num_threads", "flexiblas_set_num_threads"},
     {"MKL_Get_Max_Threads", "MKL_Set_Num_Threads"}}};

// The program's own name is empty.
std::vector<std::string> loaded_libraries() {
  std::vector<std::string> names;
  const auto collect = [](dl_phdr_info* library, std::size_t, void* all) noexcept {
    try {
      static_cast<std::vector<std::string>*>(all)->emplace_back(library->dlpi_name);
      return 0;
    } catch (const std::bad_alloc&) {
      return 1;
    }
  };
  dl_iterate_phdr(collect, &names);
  return names;
}

struct Blas {
  std::shared_ptr<void> library;  // keeps it loaded
  int (*get_threads)() = nullptr;
  void (*set_threads)(int) = nullptr;
  int original_threads = 0;
};

std::mutex blas_mutex;
std::size_t blas_holders = 0;
std::map<void*, Blas> known_blas;  // by the address of `get_threads`

// Adds those that are new, and returns whether a plugin links to any.
bool survey_blas() {
  bool used = false;
  for (const std::string& name : loaded_libraries()) {
    void* const handle = dlopen(name.empty() ? nullptr : name.c_str(), RTLD_LAZY | RTLD_NOLOAD);
    if (handle == nullptr) continue;
    const std::shared_ptr<void> library(handle, [](void* opened) { dlclose(opened); });
    // A search by handle covers the library and those that it links to.
    used |= dlsym(handle, PLACER_ENTRY_SYMBOL) != nullptr && dlsym(handle, "dgemm_") != nullptr;
    for (const auto& [getter, setter] : blas_thread_controls) {
      void* const get = dlsym(handle, getter);
      void* const set = get != nullptr ? dlsym(handle, setter) : nullptr;
      if (set == nullptr || known_blas.contains(get)) continue;
      const auto get_threads = reinterpret_cast<int (*)()>(get);
      known_blas[get] = {library, get_threads, reinterpret_cast<void (*)(int)>(set), get_threads()};
    }
  }
  return used;
}

}  // namespace

SerialBlas::SerialBlas() {
  const std::scoped_lock lock(blas_mutex);
  survey_blas();
  ++blas_holders;
}

SerialBlas::~SerialBlas() {
  const std::scoped_lock lock(blas_mutex);
  if (--blas_holders != 0) return;
  for (const auto& [address, blas] : known_blas) {
    // Any other number is one that the caller has set meanwhile.
    if (blas.original_threads != 1 && blas.get_threads() == 1) {
      blas.set_threads(blas.original_threads);
    }
  }
  known_blas.clear();
}

void SerialBlas::engage() {
  const std::scoped_lock lock(blas_mutex);
  if (!survey_blas()) return;
  // All of them, since the loader binds a plugin to the program's BLAS before its own.
  for (const auto& [address, blas] : known_blas) {
    if (blas.get_threads() != 1) blas.set_threads(1);
  }
}

bool links_to_blas(const std::filesystem::path& plugin) {
  void* const handle = plugin.empty() ? nullptr : dlopen(plugin.c_str(), RTLD_LAZY | RTLD_NOLOAD);
  if (handle == nullptr) return false;
  const bool found = dlsym(handle, "dgemm_") != nullptr;
  dlclose(handle);
  return found;
}

}  // namespace placer::host
