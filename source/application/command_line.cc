#include "tessera/application/command_line.h"

#include "tessera/support/errors.h"
#include "tessera/support/text.h"

#include <map>

namespace tessera
{
CommandLine::CommandLine(const std::vector<std::string> &arguments)
{
  const std::map<std::string, Action> actions{{"--check", Action::check},
                                              {"--print-parameters", Action::print_parameters},
                                              {"--print-reference", Action::print_reference},
                                              {"--help", Action::help},
                                              {"-h", Action::help},
                                              {"--version", Action::version}};
  const std::string see_help = " See tessera --help.";
  if (!arguments.empty() && arguments[0] == "upscale")
  {
    const bool asks_for_help = arguments.back() == "--help" || arguments.back() == "-h";
    action = asks_for_help ? Action::help : Action::upscale;
    return;
  }
  const bool has_folder = !arguments.empty() && arguments[0] == "solve";
  std::string &input = has_folder ? folder : parameter_file;
  for (std::size_t i = has_folder ? 1 : 0; i < arguments.size() && action != Action::help; ++i)
  {
    const std::string &argument = arguments[i];
    if (const auto named = actions.find(argument); named != actions.end())
    {
      if (action != Action::solve && action != named->second && named->second != Action::help)
        throw InputError("The option " + argument + " does not go with the one before it." +
                         see_help);
      action = named->second;
    }
    else if (argument == "--set")
    {
      if (++i == arguments.size())
        throw InputError("The option --set must be followed by \"Path/Entry=value\".");
      overrides.push_back(arguments[i]);
    }
    else if (argument.rfind("--set=", 0) == 0)
      overrides.push_back(argument.substr(argument.find('=') + 1));
    else if (argument.rfind('-', 0) == 0)
    {
      std::vector<std::string> options{"--set"};
      for (const auto &[option, unused] : actions)
        options.push_back(option);
      const std::string advice = did_you_mean(argument, options);
      throw InputError("There is no option " + in_quotes(argument) + "." +
                       (advice.empty() || argument.size() < 3 ? see_help : advice));
    }
    else if (input.empty())
      input = argument;
    else
      throw InputError(std::string("There can be only one ") +
                       (has_folder ? "folder" : "parameter file") + ", but both " +
                       in_quotes(input) + " and " + in_quotes(argument) +
                       " are given. Put an argument that holds spaces in quotes.");
  }
  if (input.empty() && (action == Action::solve || action == Action::check))
    throw InputError((has_folder ? "No folder is given. Usage: tessera solve FOLDER."
                                 : "No parameter file is given. Usage: tessera case.prm.") +
                     see_help);
}

const char *help_text()
{
  return R"(Usage: tessera [options] case.prm
       tessera solve FOLDER [options]
       tessera upscale [-bc flp] [-minPerm 1e-9] [-coarse X,Y,Z] [-output FILE] model.grdecl
       tessera upscale [-bc flp] [-phases "0: 0; 255: 1"] [-cells X,Y,Z] scan.tif
       mpirun -n RANKS tessera ...

Solves s du/dt - div(rho grad u) + c (u - u_c) = f, steady or in time, as case.prm describes, with
a BDDC preconditioner. The file may also be case.json or case.xml.

Options:
  --set "Path/Entry=value"  override an entry, as in --set "Solver/BDDC/Scaling=deluxe";
                            may be repeated
  --check                   read and validate everything, and solve nothing
  --print-parameters        print every entry with its explanation, as a valid .prm file;
                            the values are those of case.prm if it is given
  --print-reference         print every entry as Markdown
  --version                 print the version
  -h, --help                print this text

tessera solve reads subdomain matrices from any program: subdomains/matrix-N.mtx,
subdomains/dofs-N.txt and rhs.mtx. It takes the entries of Solver, and writes solution.mtx.

tessera upscale prints the effective permeability tensor of a deck or a GRDECL file, as OPM's
upscale_perm does. Of a voxel image (.tif, .npy or .raw) it also prints the porosity, the formation
factor and the tortuosity. It takes --set too.
  -bc LETTERS               the conditions: f fixed (the default), l linear, p periodic
  -minPerm VALUE            raise smaller permeabilities to this
  -coarse X,Y,Z             in place of one tensor, write a GRDECL model of so many blocks,
                            each with its own permeabilities
  -phases PAIRS             the coefficient for each value of an image, or for a range: 1..255
  -cells X,Y,Z              the voxels of a raw file along each axis
  -output FILE              write the tensors to this file too, or the coarse model to it

Input paths in a .prm file are relative to that file. Results go into Output/Directory, which
is relative to the working directory: solution.pvd for ParaView, summary.json and parameters.prm.

Exit status: 0 solved; 1 the run failed (no convergence, a full disk); 2 the input is wrong.
)";
}
} // namespace tessera
