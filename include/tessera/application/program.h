#pragma once

namespace tessera
{
/// The `tessera` command, from starting MPI to ending it. Returns the exit status: 0 if the problem
/// was solved, 1 if the run failed and 2 if the input is wrong.
int run_program(int argc, char **argv);
} // namespace tessera
