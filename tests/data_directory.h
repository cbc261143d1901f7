#pragma once

#include <string>

namespace tessera::testing
{
/// The folder of public data sets, $TESSERA_DATA_DIR. Without it, ends the test as skipped.
std::string data_directory();
} // namespace tessera::testing
