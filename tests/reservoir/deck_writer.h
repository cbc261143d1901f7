#pragma once

#include "block_model.h"
#include "tessera/support/text.h"

// ADOL-C, which deal.II includes, makes a macro of this name of OPM's.
#undef fdouble
#include <opm/io/eclipse/EclOutput.hpp>

#include <fstream>
#include <set>

namespace tessera::testing
{
/// Writes a BlockModel as a deck, in one of the many ways that mean the same.
class DeckWriter
{
public:
  using Values = BlockModel::Values;

  /// Each rank writes files of its own, whose names begin with @p stem.
  DeckWriter(const BlockModel &model, Dice &dice, std::string stem)
      : model(model), dice(dice), stem(std::move(stem))
  {
  }

  /// Returns the name of the main file.
  std::string write()
  {
    keyword("RUNSPEC");
    out += dice.among({"", "TITLE\n\n", "TITLE\nGRID of 3 layers\n", "TITLE ====\nA/B test\n"});
    record("DIMENS", text(model.n[0], ' ', model.n[1], ' ', model.n[2]));
    write_units();
    keyword("GRID");
    write_geometry();
    for (unsigned d = 0; d < 3; ++d)
      array(text("PERM", "XYZ"[d]), model.permeability[d]);
    array("NTG", model.net_to_gross);
    write_inactive_cell();
    for (unsigned d = 0; d < 3; ++d)
      write_multipliers(d);
    write_links();
    // A box ends with its section.
    if (one_in(2))
      record("BOX", box_of(0));
    keyword("EDIT");
    out += edit;
    keyword("PROPS");
    return save(out, ".DATA");
  }

private:
  bool one_in(unsigned n) { return dice.between(1, n) == 1; }

  std::string save(const std::string &content, const std::string &extension)
  {
    std::string name = text(stem, n_files++, extension);
    std::ofstream(name) << content;
    return name;
  }

  void keyword(const std::string &name)
  {
    out += dice.among({"", "", "\n", "-- MULTX / a comment\n", "==========\n"});
    out += one_in(5) ? to_lower(name) : name;
    out += dice.among({"\n", "\n", "   =========\n", "  as in the report\n", " -- 5 /\n"});
  }

  std::string slash() { return dice.among({" /\n", "/\n", "\n/\n", " / PERMX is in mD\n"}); }

  void record(const std::string &name, const std::string &items)
  {
    keyword(name);
    out += items + slash();
  }

  void records(const std::string &name, const std::vector<std::string> &list)
  {
    if (list.empty())
      return;
    keyword(name);
    for (const std::string &items : list)
      out += items + slash();
    out += "/\n";
  }

  /// What @p write adds goes into the EDIT section.
  template <typename Write>
  void in_edit(Write write)
  {
    out.swap(edit);
    write();
    out.swap(edit);
  }

  std::string cell_of(unsigned cell) const
  {
    const Index3 index = model.index(cell);
    return text(index[0] + 1, ' ', index[1] + 1, ' ', index[2] + 1, ' ');
  }

  std::string box_of(unsigned cell) const
  {
    std::string box;
    for (const unsigned i : model.index(cell))
      box += text(" 2*", i + 1);
    return box + ' ';
  }

  /// NaN is written as a default.
  std::string numbers(const Values &values)
  {
    std::string list;
    for (std::size_t i = 0, end = 1; i < values.size(); i = end++)
    {
      while (end < values.size() && values[end] == values[i] && !one_in(4))
        ++end;
      list += std::isnan(values[i])
                  ? "1*"
                  : (end > i + 1 ? text(end - i, '*') : "") + exact_text(values[i]);
      list += one_in(6) ? '\n' : ' ';
    }
    return list;
  }

  template <typename Function>
  Values for_each_cell(Function function) const
  {
    Values values;
    for (unsigned cell = 0; cell < model.size(); ++cell)
      values.push_back(function(cell));
    return values;
  }

  /// Gives an array its values, by its keyword or by operations.
  void array(const std::string &name, const Values &values)
  {
    const auto changed = [&](double factor, double offset)
    { return for_each_cell([&](unsigned c) { return factor * values[c] + offset; }); };
    switch (dice.between(0, 10))
    {
    case 0:
      return by_layers(name, values);
    case 1:
      return by_cells(name, values);
    case 2:
      return by_regions(name, values);
    case 3:
      array(name, changed(0.25, 0));
      return records("MULTIPLY", {"'" + name + "' 4"});
    case 4:
      array(name, changed(1, -1));
      return records("ADD", {name + " 1.0D0"});
    case 5:
      // The porosity has another unit than the array, which must not matter.
      record("PORO", numbers(values));
      records("COPY", {"PORO " + name});
      return records("EQUALS", {"PORO 0.25"});
    case 6:
      by_cells("WORK1", changed(0.5, -1));
      return records("OPERATE", {name + " 6* MULTA WORK1 2 2"});
    case 7:
      record(name, numbers(for_each_cell([&](unsigned c) { return c % 2 == 0 ? values[c] : 7; })));
      return record(
          name, numbers(for_each_cell([&](unsigned c) { return c % 2 == 0 ? NAN : values[c]; })));
    case 8:
      return record("INCLUDE", "'" + save(name + "\n" + numbers(values) + "/\n", ".inc") + "'");
    case 9:
      return import(name, values);
    default:
      record(name, numbers(values));
    }
  }

  void by_layers(const std::string &name, const Values &values)
  {
    const unsigned layer = model.stride(2);
    for (unsigned k = model.n[2]; k > 0; --k)
    {
      record("BOX", text("1 ", model.n[0], " 2* ", k, ' ', k));
      record(name, numbers({values.begin() + (k - 1) * layer, values.begin() + k * layer}));
    }
    keyword("ENDBOX");
  }

  void by_cells(const std::string &name, const Values &values)
  {
    std::vector<std::string> list{name + ' ' + exact_text(values[0])};
    for (unsigned cell = 1; cell < model.size(); ++cell)
      if (values[cell] != values[0])
        list.push_back(name + ' ' + exact_text(values[cell]) + box_of(cell));
    records("EQUALS", list);
  }

  void by_regions(const std::string &name, const Values &values)
  {
    const std::set<double> distinct(values.begin(), values.end());
    const std::string set = dice.among({"FLUXNUM", "MULTNUM", "OPERNUM"});
    record(set, numbers(for_each_cell(
                    [&](unsigned c)
                    { return 1 + std::distance(distinct.begin(), distinct.find(values[c])); })));
    std::vector<std::string> list;
    for (const double value : distinct)
      list.push_back(text(name, ' ', exact_text(value), ' ', list.size() + 1, ' ', set[0]));
    records("EQUALREG", list);
  }

  void import(const std::string &name, const Values &values)
  {
    const bool is_formatted = one_in(2);
    const std::string file = save("", ".bin");
    Opm::EclIO::EclOutput(file, is_formatted).write(name, values);
    record("IMPORT", file + (is_formatted ? " FORMATTED " : " "));
  }

  /// The constants are those of Darcy's law in the three systems of units.
  void write_units()
  {
    const unsigned system = dice.between(0, 2);
    keyword(std::array{"METRIC", "FIELD", "LAB"}[system]);
    per_metre = std::array{1.0, 1 / 0.3048, 100.0}[system];
    darcy = per_metre * std::array{0.008527017312, 0.001127116143, 3.6}[system];
    if (one_in(3))
    {
      record("GRIDUNIT", "METRES");
      per_metre = 1;
    }
  }

  void write_geometry()
  {
    if (one_in(2))
      return write_corners();
    for (unsigned d = 0; d < 3; ++d)
    {
      Values widths = model.widths[d];
      for (double &width : widths)
        width *= per_metre;
      Values all = for_each_cell([&](unsigned c) { return widths[model.index(c)[d]]; });
      if (one_in(3))
        record(text('D', "XYZ"[d], 'V'), numbers(widths));
      else if (d < 2 && one_in(2))
        record(text('D', "XYZ"[d]), numbers({all.begin(), all.begin() + model.stride(2)}));
      else
        array(text('D', "XYZ"[d]), all);
    }
    if (one_in(2))
      array("TOPS", for_each_cell([&](unsigned) { return dice.between(1000, 1020); }));
  }

  void write_corners()
  {
    const auto plane = [&](unsigned d, unsigned i) {
      return per_metre * std::accumulate(model.widths[d].begin(), model.widths[d].begin() + i, 0.0);
    };
    Values coord, zcorn;
    for (unsigned j = 0; j <= model.n[1]; ++j)
      for (unsigned i = 0; i <= model.n[0]; ++i)
        coord.insert(coord.end(), {plane(0, i), plane(1, j), 0, plane(0, i), plane(1, j), 1});
    for (unsigned k = 0; k < 2 * model.n[2]; ++k)
      zcorn.insert(zcorn.end(), std::size_t{4} * model.stride(2), plane(2, (k + 1) / 2));
    // A grid file has single precision, which holds the widths unless they are in feet.
    if (per_metre != std::round(per_metre) || one_in(2))
    {
      record("COORD", numbers(coord));
      return record("ZCORN", numbers(zcorn));
    }
    const std::string name = save("", ".EGRID");
    Opm::EclIO::EclOutput file(name, false);
    std::vector<int> head(100, 0);
    head[0] = 1;
    std::copy(model.n.begin(), model.n.end(), head.begin() + 1);
    file.write("GRIDHEAD", head);
    file.write("COORD", std::vector<float>(coord.begin(), coord.end()));
    file.write("ZCORN", std::vector<float>(zcorn.begin(), zcorn.end()));
    file.write("ENDGRID", std::vector<int>());
    record("GDFILE", "'" + (one_in(2) ? name : name.substr(0, name.find('.'))) + "'");
  }

  /// It comes last in both sections, as other arrays may pass through PORO.
  void write_inactive_cell()
  {
    const Values flags = for_each_cell([&](unsigned c) { return c == model.inactive ? 0 : 1; });
    if (one_in(3))
      array("ACTNUM", flags);
    else if (one_in(2))
      array("MULTPV", flags);
    else
      in_edit(
          [&] {
            records(dice.among({"EQUALS", "MULTIPLY", "MAXVALUE"}),
                    {"PORV 0" + box_of(model.inactive)});
          });
  }

  void write_multipliers(unsigned d)
  {
    const Values &factors = model.multiplier[d];
    const std::string name = text("MULT", "XYZ"[d]), tran = text("TRAN", "XYZ"[d]);
    std::vector<std::string> faces, on_faults, on_transmissibilities;
    for (unsigned cell = 0; cell < model.size(); ++cell)
      if (const std::string fault = text("'F", d, '_', cell, "' "); factors[cell] != 1)
      {
        faces.push_back(text(fault, box_of(cell), "IJK"[d]));
        on_faults.push_back(text(fault, factors[cell]));
        on_transmissibilities.push_back(text(tran, ' ', factors[cell], box_of(cell)));
      }
    switch (dice.between(0, 5))
    {
    case 0:
      return array(
          name + "-",
          for_each_cell([&](unsigned c)
                        { return model.index(c)[d] == 0 ? 1 : factors[c - model.stride(d)]; }));
    case 1:
      array(name, for_each_cell([&](unsigned c) { return 2 * factors[c]; }));
      return in_edit([&] { array(name, Values(model.size(), 0.5)); });
    case 2:
      records("FAULTS", faces);
      return one_in(2) ? records("MULTFLT", on_faults)
                       : in_edit([&] { records("MULTFLT", on_faults); });
    case 3:
      return in_edit([&] { records("MULTIPLY", on_transmissibilities); });
    case 4:
      array(name, Values(model.size(), 3));
      return in_edit(
          [&] {
            array(tran,
                  for_each_cell([&](unsigned c) { return darcy * model.transmissibility(c, d); }));
          });
    default:
      array(name, factors);
    }
  }

  void write_links()
  {
    for (const BlockModel::Link &link : model.links)
    {
      const std::string ends =
          one_in(2) ? cell_of(link.from) + cell_of(link.to) : cell_of(link.to) + cell_of(link.from);
      const std::string half = ends + exact_text(darcy * link.transmissibility / 2);
      if (one_in(2))
        records("NNC", {half, half});
      else
      {
        records("NNC", {half});
        in_edit([&] { records("EDITNNC", {ends + "4", ends + "0.5"}); });
      }
    }
  }

  const BlockModel &model;
  Dice &dice;
  std::string stem;
  unsigned n_files = 0;
  /// The text of the section that is being written, and that of the EDIT section.
  std::string out, edit;
  /// The grid's units of length in a metre, and the deck's transmissibility of 1 mD m.
  double per_metre = 1, darcy = 1;
};
} // namespace tessera::testing
