#pragma once

#include "tessera/algebra/lists.h"
#include "tessera/api/cell_store.h"
#include "tessera/api/rows.h"

namespace tessera
{
/// Splits a rank's cells and faces into subdomains. All functions are collective.
///
/// A *face* is a matrix whose unknowns on this rank are those of smaller ones. The faces of a DG
/// method are indefinite, and only the energy of their cells makes up for that. A face between
/// two subdomains goes to one of them. So a part of the energy of its cell in the other subdomain
/// must go with it; see face_corrections(). The sum over all subdomains stays the same.
class SubdomainBuilder
{
public:
  /// @p rows must outlive this object, and @p cells must have passed CellStore::check().
  SubdomainBuilder(MPI_Comm communicator, const Rows &rows, CellStore cells,
                   unsigned cells_per_subdomain);

  /// Their keys are Rows::number().
  std::vector<Subdomain> subdomains();

  /// Not collective. The unconstrained unknowns of the cells, one subdomain after the other. This
  /// rank's rows count from 0, and those of other ranks follow.
  Lists cells() const;

  /// Gives the cells more weight against the faces. A penalty that only just makes the whole
  /// matrix definite may leave a subdomain indefinite; this makes a similar matrix that has room to
  /// spare.
  void stiffen();
  bool has_faces() const { return parallel::any(communicator, !cells_of.items.empty()); }

private:
  struct CutFace;

  std::size_t n_unknowns() const { return rows.ranges().local_size() + ghosts.size(); }
  bool is_face(unsigned c) const { return cells_of[c].size() > 0; }

  /// Matrices on the same unknowns, such as those of a cell and its boundary faces, become one.
  void number_unknowns();
  /// Calls @p visit for each cell or face with fewer than @p size unknowns, all of them @p given.
  template <typename Range, typename Visitor>
  void for_each_inside(const Range &given, std::size_t size, Visitor visit);
  void find_faces();
  /// What ties each cell to the others: its unknowns, and one more for each of its faces.
  Lists links() const;
  /// Puts the cells into subdomains, and each face into the first of its cells'.
  void group(unsigned cells_per_subdomain);
  std::vector<CutFace> cut_faces();
  /// For each subdomain: the corrections of its own faces, and the negative of those that were
  /// taken from its cells.
  std::vector<std::vector<KeyedMatrix>> exchange_corrections();

  MPI_Comm communicator;
  const Rows &rows;
  CellStore store;
  /// Of each cell and face: this rank's rows from 0, and then the `ghosts`.
  Lists unknowns;
  KeyMap ghosts;
  /// For each unknown, a linked list of the cells and faces whose last unknown it is.
  std::vector<unsigned> last_to_end_with, earlier;
  std::vector<char> is_given;
  /// What lies inside each face.
  Lists cells_of;
  std::vector<unsigned> subdomain_of;
  std::vector<std::vector<unsigned>> members;
};
} // namespace tessera
