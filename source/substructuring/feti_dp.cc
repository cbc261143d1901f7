#include "tessera/substructuring/feti_dp.h"

#include <algorithm>

namespace tessera::substructuring
{
namespace
{
std::vector<double> difference(const std::vector<double> &a, std::vector<double> b)
{
  std::transform(a.begin(), a.end(), b.begin(), b.begin(), std::minus<>());
  return b;
}
} // namespace

FetiDp::FetiDp(const PartialAssembly &parts) : parts(parts)
{
  const Interface &interface = parts.interface;
  const Block shares = interface.shares_for(1);
  for (std::size_t s = 0; s + 1 < interface.offsets().size(); ++s)
  {
    starts.push_back(starts[s] + interface.share(shares, s).size);
    is_first.resize(starts.back());
    const std::vector<Interface::Part> &own = interface.boundary(s).parts;
    for (std::size_t p = 0; p < own.size(); ++p)
    {
      const bool leads = own[p].class_index < interface.n_owned_classes() &&
                         interface.classes()[own[p].class_index].members[0].subdomain == s;
      const std::vector<unsigned> &pivots = parts.constraints(s, p).pivots;
      for (unsigned i = 0; i < own[p].size; ++i)
        if (const std::size_t place = starts[s] + own[p].begin + i; leads)
          is_first[place] = true;
        else if (std::find(pivots.begin(), pivots.end(), i) == pivots.end())
          places.push_back(place);
    }
  }
  multipliers = {interface.communicator(), places.size()};
}

template <typename Work>
FetiDp::Shares FetiDp::each(Shares shares, Work work) const
{
  parallel::for_each(starts.size() - 1,
                     [&](std::size_t s) { work(parts.problem(s), shares.data() + starts[s]); });
  return shares;
}

FetiDp::Shares FetiDp::copies_of(const double *interface) const
{
  const double *const shares = parts.distribute({interface}, [](std::size_t, const Slice &) {})[0];
  return {shares, shares + starts.back()};
}

FetiDp::Shares FetiDp::summed(Shares shares) const
{
  std::vector<double> sum(n_primal_entries());
  parts.export_shares({shares.data()}, {sum.data()});
  return copies_of(sum.data());
}

FetiDp::Shares FetiDp::scaled(Shares shares, bool transposed) const
{
  return each(std::move(shares),
              [=](const ConstrainedProblem &problem, double *x) { problem.scale(x, transposed); });
}

FetiDp::Shares FetiDp::of_first(Shares shares) const
{
  for (std::size_t i = 0; i < shares.size(); ++i)
    shares[i] = is_first[i] ? shares[i] : 0;
  return shares;
}

FetiDp::Shares FetiDp::placed(const double *lambda) const
{
  Shares shares(starts.back());
  for (const std::size_t place : places)
    shares[place] = *lambda++;
  return shares;
}

void FetiDp::pick(const Shares &shares, double *lambda) const
{
  for (const std::size_t place : places)
    *lambda++ = shares[place];
}

void FetiDp::jump(const Shares &shares, double *result) const
{
  pick(difference(shares, summed(of_first(shares))), result);
}

FetiDp::Shares FetiDp::forces(const double *lambda) const
{
  const Shares shares = placed(lambda);
  return difference(shares, of_first(summed(shares)));
}

/// It starts from the function that has this jump, and is zero in the first copies and in all
/// constraints.
FetiDp::Shares FetiDp::forces_of_jump(const double *jump) const
{
  const Shares torn = each(placed(jump), [](const ConstrainedProblem &problem, double *x)
                           { problem.change_basis(x, false); });
  return each(difference(torn, summed(scaled(torn, false))),
              [](const ConstrainedProblem &problem, double *x) { problem.multiply(x); });
}

void FetiDp::multiply(const double *lambda, double *result) const
{
  Shares shares = forces(lambda);
  parts.solve_shares(shares.data());
  jump(shares, result);
}

void FetiDp::precondition(const double *jump, double *result) const
{
  const Shares shares = forces_of_jump(jump);
  pick(each(difference(shares, scaled(summed(shares), true)),
            [](const ConstrainedProblem &problem, double *x) { problem.change_basis(x, true); }),
       result);
}

PreconditionedOperator FetiDp::iterated() const
{
  return {parts.interface.communicator(), multipliers,
          [this](const double *in, double *out) { multiply(in, out); },
          [this](const double *in, double *out) { precondition(in, out); }};
}

std::vector<double> FetiDp::rhs(const double *g) const
{
  Shares shares = scaled(copies_of(g), true);
  parts.solve_shares(shares.data());
  std::vector<double> d(places.size());
  jump(shares, d.data());
  return d;
}

std::vector<double> FetiDp::jumps_of(const double *local) const
{
  Shares shares(starts.back());
  for (std::size_t s = 0; s + 1 < starts.size(); ++s)
  {
    const std::vector<unsigned> &unknowns = parts.interface.boundary(s).unknowns;
    for (std::size_t i = 0; i < unknowns.size(); ++i)
      shares[starts[s] + i] = local[parts.interface.offsets()[s] + unknowns[i]];
  }
  std::vector<double> result(places.size());
  jump(shares, result.data());
  return result;
}

void FetiDp::solution(const double *g, const double *lambda, double *u) const
{
  const Shares load = scaled(copies_of(g), true);
  Shares shares = difference(load, forces(lambda));
  parts.solve_shares(shares.data());
  parts.export_shares({scaled(std::move(shares), false).data()}, {u});
}

void FetiDp::primal_residual(const double *dual_residual, double *result) const
{
  parts.export_shares({forces_of_jump(dual_residual).data()}, {result});
}
} // namespace tessera::substructuring
