# shellcheck shell=bash
# Sourced by the scripts beside it: the packages that Placer needs, and the build.
#
#   PLACER_CMAKE_ARGS   more arguments for CMake, separated by spaces
#   PLACER_JOBS         how many compilers or tests run at once
#   PLACER_NO_INSTALL   if not empty, no package is looked for or installed

root=$(dirname -- "$(dirname -- "$(readlink -f -- "${BASH_SOURCE[0]}")")")

# Each is a Debian package, and what shows on other systems that it is there.
build_packages=(
  'g++ program c++'
  'cmake program cmake'
  'ninja-build program ninja'
  'make program make'
  'gnuplot-nox program gnuplot'
  'libboost-dev header boost/dll.hpp'
  'libboost-program-options-dev header boost/program_options.hpp'
  'libcsv-dev header csv.h'
  'libexpat1-dev header expat.h'
  'libfmt-dev header fmt/format.h'
  'libhdf5-dev header hdf5.h hdf5/serial/hdf5.h'
  'libminizip-dev header minizip/unzip.h'
  'libopenblas-pthread-dev header cblas.h openblas/cblas.h'
  'libtbb-dev header oneapi/tbb.h'
  'libtomlplusplus-dev header toml++/toml.h'
  'libuchardet-dev header uchardet/uchardet.h'
  'libxsimd-dev header xsimd/xsimd.hpp'
  'libxtensor-dev header xtensor/xtensor.hpp xtensor/containers/xtensor.hpp'
  'libxtensor-blas-dev header xtensor-blas/xblas.hpp'
  'nlohmann-json3-dev header nlohmann/json.hpp'
  'zlib1g-dev header zlib.h'
)
mpi_packages=(
  'libopenmpi-dev program mpicc'
  'openmpi-bin program mpirun'
)
packaging_packages=(
  'dpkg-dev debian'
  'file program file'
  'git program git'
)
# shellcheck disable=SC2034 # tools/test reads it
test_packages=(
  "${build_packages[@]}" "${mpi_packages[@]}" "${packaging_packages[@]}"
  'clang program clang++'
  'curl program curl'
  'libboost-test-dev header boost/test/unit_test.hpp'
  'python3-h5netcdf module h5netcdf'
  'python3-h5py module h5py'
  'python3-openpyxl module openpyxl'
  'python3-pytest module pytest'
  'python3-scipy module scipy'
  'python3-xarray module xarray'
  'rsync program rsync'
  'texlive-latex-recommended program pdflatex'
  'unzip program unzip'
  'wget program wget'
)
# shellcheck disable=SC2034 # tools/lint reads it
lint_packages=(
  'clang-tidy program clang-tidy'
  'python3-venv module venv'
  'shellcheck program shellcheck'
)
# shellcheck disable=SC2034 # tools/sanitize reads it
sanitizer_packages=('libclang-rt-dev debian')
# Ubuntu has Chromium only as a snap. Without it, the report's browser tests skip.
if grep -qsx ID=debian /etc/os-release; then test_packages+=('chromium program chromium'); fi

fail() {
  printf '%s\n' "${0##*/}: $1" "${@:2}" >&2
  exit 2
}

has() { command -v "$1" > /dev/null; }

has_apt() { has apt-get && has dpkg-query; }

is_present() {
  local package=$1 sign=$2 name
  if has_apt; then
    [[ $(dpkg-query --show --showformat='${db:Status-Status} ' "$package" 2> /dev/null) == installed* ]]
    return
  fi
  for name in "${@:3}"; do
    case $sign in
      program) has "$name" ;;
      module) python3 -c "import $name" ;;
      header) printf '#if !__has_include(<%s>)\n#error\n#endif\n' "$name" | "${CXX:-c++}" -E -x c++ - ;;
    esac &> /dev/null && return
  done
  [[ $sign == debian ]]
}

require_recent_xsimd() {
  local version
  version=$(LC_ALL=C apt-cache policy libxsimd-dev | sed -n 's/^ *Candidate: \([0-9]*\).*/\1/p')
  if ((${version:-0} < 8)); then
    fail "this system offers no libxsimd-dev of version 8 or later." \
      "Placer is tested on Debian 12 and 13, which do. Elsewhere, install xsimd and the other" \
      "packages in tools/setup.sh where CMake can find them, and set PLACER_NO_INSTALL=1."
  fi
}

# Installs those of the packages, given as above, that are missing.
install_packages() {
  [[ -z ${PLACER_NO_INSTALL:-} ]] || return 0
  local entry words missing=() apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q)
  for entry; do
    read -ra words <<< "$entry"
    is_present "${words[@]}" || missing+=("${words[0]}")
  done
  ((${#missing[@]} > 0)) || return 0

  if ! has_apt; then
    fail "install what Debian calls these packages, and run this again:" "  ${missing[*]}" \
      "If they are installed where CMake can find them, set PLACER_NO_INSTALL=1."
  fi
  if (($(id -u) != 0)); then
    has sudo || fail "packages are missing, and there is no sudo. As root, run:" \
      "  apt-get install --no-install-recommends ${missing[*]}"
    apt=(sudo "${apt[@]}")
  fi
  echo "Installing ${missing[*]}" >&2
  "${apt[@]}" update >&2 || echo "Going on with the package lists at hand" >&2
  require_recent_xsimd
  "${apt[@]}" -o DPkg::Lock::Timeout=120 install -y --no-install-recommends "${missing[@]}" >&2
}

# One for each core, as far as the memory goes: a compiler takes up to 1.5 GiB.
job_count() {
  local cores kib
  cores=$(nproc)
  kib=$(sed -n 's/^MemTotal: *\([0-9]*\).*/\1/p' /proc/meminfo)
  local fitting=$((kib < 1572864 ? 1 : kib / 1572864))
  echo "${PLACER_JOBS:-$((cores < fitting ? cores : fitting))}"
}

# configure FOLDER [CMAKE_ARGUMENT]...
configure() {
  local folder=$1 generator=() extra
  [[ -f $folder/CMakeCache.txt ]] || generator=(-G Ninja)
  read -ra extra <<< "${PLACER_CMAKE_ARGS:-}"
  cmake -S "$root" -B "$folder" "${generator[@]}" "${@:2}" "${extra[@]}" >&2
}

# build FOLDER [CMAKE_BUILD_ARGUMENT]...
build() { cmake --build "$1" --parallel "$(job_count)" "${@:2}" >&2; }

# The command, the plugins and the library, in build/. A build that is already set up keeps its
# tests, though they are not built here.
build_product() {
  local tests=(-DPLACER_TESTS=OFF)
  if [[ -f $root/build/cmake_install.cmake ]]; then tests=(); fi
  configure "$root/build" "${tests[@]}"
  build "$root/build" --target placer_product
}

# Prints the comment at the top of the script if the first argument asks for help.
answer_help() {
  [[ ${1:-} == -h || ${1:-} == --help ]] || return 0
  sed -n '1d; /^#/!q; s/^# \?//p' "$0"
  exit 0
}
