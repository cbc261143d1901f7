#pragma once

#include "tessera/physics/coefficients/coefficient.h"
#include "tessera/physics/coefficients/field_file.h"

namespace tessera
{
/// Replaces each value of an image by the coefficient that @p phases, the text of
/// `Problem/Coefficient/Phases`, gives it. Throws InputError.
void apply_phases(const std::string &phases, const Constants &constants, const std::string &path,
                  FieldFile &file);

/// Empty unless the file is an image of a medium with pores: one that @p has_phases, or one with no
/// other value than 0 and a single positive one.
std::optional<PoreSpace> pore_space_of(const FieldFile &file, bool has_phases);
} // namespace tessera
