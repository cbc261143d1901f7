#include "tessera/application/program.h"

/// Read by jemalloc, if the program is linked to it. With huge pages the first write to new memory
/// is several times faster, and set-up consists largely of such writes.
extern "C" const char *const malloc_conf = "thp:always,oversize_threshold:0";

int main(int argc, char **argv)
{
  return tessera::run_program(argc, argv);
}
