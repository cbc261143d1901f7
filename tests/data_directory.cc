#include "data_directory.h"

#include <cstdlib>
#include <iostream>

namespace tessera::testing
{
std::string data_directory()
{
  const char *directory = std::getenv("TESSERA_DATA_DIR");
  if (directory != nullptr && *directory != '\0')
    return directory;
  // CTest looks for this sentence, and sees the output only of a program that fails.
  std::cout << "Skipped: TESSERA_DATA_DIR is not set." << std::endl;
  std::_Exit(EXIT_FAILURE);
}
} // namespace tessera::testing
