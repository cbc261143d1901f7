// The ground under a dam, in a vertical section. Lengths are in metres. The dam stands on
// -10 < x < 10, and its sheet pile is a slot in the mesh, 0.4 wide and 8 deep.
h = 3;

Point(1) = {-40, -20, 0, h};
Point(2) = {40, -20, 0, h};
Point(3) = {40, 0, 0, h};
Point(4) = {10, 0, 0, h};
Point(5) = {-9.6, 0, 0, h};
Point(6) = {-9.6, -8, 0, h};
Point(7) = {-10, -8, 0, h};
Point(8) = {-10, 0, 0, h};
Point(9) = {-40, 0, 0, h};
For i In {1:9}
  Line(i) = {i, i % 9 + 1};
EndFor
Curve Loop(1) = {1:9};

// The clay lens.
Point(10) = {-2, -11, 0, h};
Point(11) = {10, -12, 0, h};
Point(12) = {22, -8, 0, h};
Point(13) = {10, -7, 0, h};
Spline(10) = {10, 11, 12};
Spline(11) = {12, 13, 10};
Curve Loop(2) = {10, 11};

Plane Surface(1) = {1, 2};
Plane Surface(2) = {2};

// Quadrilaterals become the trees of a forest, which can be refined locally.
Recombine Surface{1, 2};
Mesh.RecombinationAlgorithm = 0;
Mesh.SubdivisionAlgorithm = 1; // splits every cell, so that no triangle is left

Physical Surface("sand") = {1};
Physical Surface("clay") = {2};
Physical Curve("reservoir") = {8};
Physical Curve("tailwater") = {3};
Physical Curve("dam") = {4:7};
Physical Curve("rock") = {9, 1, 2};
