# shellcheck shell=bash disable=SC2034
# What scripts/run, scripts/test and .ci/run share.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${TESSERA_BUILD_DIR:-$root/build}

build_packages=(g++ cmake ninja-build ccache libdeal.ii-dev libopenblas-dev nlohmann-json3-dev
  libjemalloc-dev libopm-common-dev libtiff-dev mpi-default-bin pybind11-dev python3-dev
  python3-numpy python3-scipy)
test_packages=(numdiff perl python3-matplotlib python3-vtk9 python3-pytest python3-mpi4py
  python3-tifffile xvfb libgl1-mesa-dri gmsh)

# Installs those of the given Debian packages that are missing. Other systems are left alone:
# there, CMake names what it cannot find.
install_packages() {
  command -v apt-get > /dev/null || return 0
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2> /dev/null) == installed* ]] ||
      missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  echo "Installing these missing Debian packages with apt-get: ${missing[*]}"
  if ((EUID != 0)); then
    if ! command -v sudo > /dev/null; then
      echo "That takes root, and there is no sudo. Install them as root and try again." >&2
      return 1
    fi
    as_root=(sudo)
  fi
  "${as_root[@]}" apt-get update -q
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -q -y --no-install-recommends "${missing[@]}"
}

# Configures the build directory if it is new or if there are arguments, which go to CMake.
configure() {
  if [[ ! -f $build/CMakeCache.txt ]]; then
    cmake -S "$root" -B "$build" -G Ninja "$@"
  elif (($# > 0)) || [[ ! -f $build/build.ninja && ! -f $build/Makefile ]]; then
    cmake -S "$root" -B "$build" "$@"
  fi
}

# Builds targets with a job for each core, as far as there are 2 GB for each.
build_targets() {
  local jobs affordable
  jobs=$(nproc)
  affordable=$(awk '/MemAvailable/ {print int($2 / 2e6)}' /proc/meminfo)
  ((affordable >= jobs)) || jobs=$((affordable > 0 ? affordable : 1))
  cmake --build "$build" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$jobs}" --target "$@"
}
