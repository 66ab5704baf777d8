# shellcheck shell=bash
# Sourced by the checks that work in a Debian root of their own, which leaves this machine's
# packages alone. Every mount is made in a private namespace, so the kernel undoes it however the
# script ends, and nothing that deletes files out here can see it.

# shellcheck source=tools/setup.sh
source "$(dirname -- "$(readlink -f -- "${BASH_SOURCE[0]}")")/setup.sh"

suite=trixie
mirror=
debian_root=
# Where the copy of the checkout is, inside the root.
copy=/placer

# Reads [--root FOLDER] [--mirror URL] [SUITE] [-- ARGUMENT...], the last into `passed_on`.
read_root_options() {
  while (($# > 0)); do
    case $1 in
      --root | --mirror)
        [[ -n ${2:-} ]] || fail "$1 needs a value. See --help."
        if [[ $1 == --root ]]; then debian_root=$(realpath -m -- "$2"); else mirror=$2; fi
        shift
        ;;
      --) shift && break ;;
      -*) fail "there is no option $1. See --help." ;;
      *) suite=$1 ;;
    esac
    shift
  done
  # shellcheck disable=SC2034 # the scripts read it
  passed_on=("$@")
}

# With its own process numbers too, so that nothing which the command starts outlives it. It runs
# in the background because only then does a signal to this script end the wait.
isolated() {
  unshare --mount --propagation private --pid --kill-child "$@" &
  isolated_process=$!
  local status=0
  wait "$isolated_process" || status=$?
  isolated_process=
  return "$status"
}

delete_root() {
  if findmnt --list --noheadings --output TARGET | grep -F -- "$debian_root" >&2; then
    echo "Leaving $debian_root as it is, since the above is mounted in it." >&2
  else
    rm -rf --one-file-system -- "$debian_root"
  fi
}

leave_root() {
  if [[ -n ${isolated_process:-} ]]; then
    kill -KILL "$isolated_process" && wait "$isolated_process"
  fi 2> /dev/null || true
  if [[ -n ${root_is_disposable:-} ]]; then delete_root; fi
}

# Bootstraps the root, unless an earlier run of this script for this suite has kept it.
open_root() {
  (($(id -u) == 0)) || fail "debootstrap and chroot need root. Run this with sudo."
  install_packages 'debootstrap program debootstrap' 'git program git' 'rsync program rsync'
  local kept=$debian_root purpose="${0##*/} $suite"
  if [[ -z $kept ]]; then debian_root=$(mktemp -d -p "${TMPDIR:-/var/tmp}" placer-root.XXXXXX); fi
  [[ $debian_root/ != "$root"/* ]] || fail "give --root a folder outside the checkout."
  if [[ -f $debian_root/.placer-root && $(< "$debian_root/.placer-root") == "$purpose" ]]; then
    trap leave_root EXIT
    return
  fi
  [[ ! -e $debian_root || -z $(ls -A -- "$debian_root") ]] ||
    fail "$debian_root is not empty, and not a root that '$purpose' made. Name another."

  # Half a root is of no use to a later run.
  root_is_disposable=yes
  trap leave_root EXIT
  mkdir -p -- "$debian_root"
  chmod 755 -- "$debian_root"
  isolated debootstrap --variant=minbase "$suite" "$debian_root" ${mirror:+"$mirror"} >&2
  echo force-unsafe-io > "$debian_root/etc/dpkg/dpkg.cfg.d/no-sync"
  # MPI looks up the machine's own name.
  printf '127.0.0.1 localhost %s\n' "$(uname -n)" > "$debian_root/etc/hosts"
  echo "$purpose" > "$debian_root/.placer-root"
  if [[ -n $kept ]]; then root_is_disposable=; fi
}

# Copies the working files that Git does not ignore. Only those whose content differs get a new
# time, so that a kept build folder compiles no more than it must.
copy_checkout() {
  local staged=$debian_root/var/tmp/checkout
  rm -rf --one-file-system -- "$staged"
  git -c safe.directory="$root" -C "$root" ls-files -z --cached --others --exclude-standard |
    rsync --links --perms --from0 --files-from=- --ignore-missing-args "$root/" "$staged"
  rsync --recursive --links --perms --checksum --delete --exclude=/build "$staged/" "$debian_root$copy"
}

# in_root [VARIABLE=VALUE]... COMMAND...: runs in the copy, with next to none of our environment.
in_root() {
  local variable environment=(HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin:/sbin:/bin)
  for variable in PLACER_JOBS PLACER_CMAKE_ARGS http_proxy https_proxy no_proxy; do
    if [[ -v $variable ]]; then environment+=("$variable=${!variable}"); fi
  done
  # A background job ignores Ctrl-C, which the tests send. The `exit` keeps the shell as process 1.
  # shellcheck disable=SC2016 # the inner shell expands them
  isolated sh -ec '
    mount -t proc proc "$0/proc"
    mount -t sysfs -o ro sysfs "$0/sys"
    mount -t devpts -o newinstance,ptmxmode=666 devpts "$0/dev/pts"
    mount -t tmpfs tmpfs "$0/dev/shm"
    chroot "$0" env --ignore-environment --default-signal "$@"
    exit' \
    "$debian_root" --chdir="$copy" "${environment[@]}" "$@"
}
