/* With LD_PRELOAD, shows a process another machine:
 *
 *   MOCK_LOCKS   "none": flock fails, as on a file system without locks
 *                "refused": it fails, as where the lock server is down
 *                "local": it always succeeds, as where a lock does not reach other machines
 *   MOCK_HOST    the machine's name
 *   MOCK_CORES   FIRST-LAST: the affinity mask, on a machine of 16 cores
 *   MOCK_ROOT    a folder with proc/self/cgroup, proc/self/mountinfo and sys/fs/cgroup
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/sysinfo.h>
#include <sys/utsname.h>

#define REAL(name) (__extension__(__typeof__(&(name))) dlsym(RTLD_NEXT, #name))

int flock(int descriptor, int operation) {
  const char* locks = getenv("MOCK_LOCKS");
  if (!locks) return REAL(flock)(descriptor, operation);
  errno = strcmp(locks, "refused") == 0 ? ENOLCK : ENOSYS;
  return strcmp(locks, "local") == 0 ? 0 : -1;
}

int uname(struct utsname* system) {
  const int result = REAL(uname)(system);
  const char* host = getenv("MOCK_HOST");
  if (host) snprintf(system->nodename, sizeof system->nodename, "%s", host);
  return result;
}

int get_nprocs(void) { return getenv("MOCK_CORES") ? 16 : REAL(get_nprocs)(); }

int sched_getaffinity(pid_t process, size_t bytes, cpu_set_t* mask) {
  const char* range = getenv("MOCK_CORES");
  if (!range) return REAL(sched_getaffinity)(process, bytes, mask);
  char* dash = NULL;
  const long first = strtol(range, &dash, 10), last = strtol(dash + 1, NULL, 10);
  CPU_ZERO_S(bytes, mask);
  for (long core = first; core <= last; ++core) CPU_SET_S(core, bytes, mask);
  return 0;
}

FILE* fopen64(const char* path, const char* mode) {
  static const char* const mocked[] = {"/proc/self/cgroup", "/proc/self/mountinfo",
                                       "/sys/fs/cgroup"};
  const char* root = getenv("MOCK_ROOT");
  for (size_t i = 0; root && i < sizeof mocked / sizeof *mocked; ++i) {
    if (strncmp(path, mocked[i], strlen(mocked[i])) != 0) continue;
    char moved[PATH_MAX];
    snprintf(moved, sizeof moved, "%s%s", root, path);
    return REAL(fopen64)(moved, mode);
  }
  return REAL(fopen64)(path, mode);
}

/* Which of the two a stream calls depends on the C++ library's version. */
FILE* fopen(const char* path, const char* mode) { return fopen64(path, mode); }
