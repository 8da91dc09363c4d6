// An angle bracket with a fillet and a window, in millimetres. Mesh it with: gmsh -3 bracket.geo
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 60, 50, 8};
Box(2) = {0, 0, 0, 6, 50, 120};
Box(3) = {6, 0, 8, 8, 50, 8};
Cylinder(4) = {14, 0, 16, 0, 50, 0, 8};
Cylinder(5) = {0, 25, 65, 6, 0, 0, 12};
BooleanUnion(6) = {Volume{1}; Delete;}{Volume{2, 3}; Delete;};
BooleanDifference(7) = {Volume{6}; Delete;}{Volume{4, 5}; Delete;};

Physical Volume("bracket") = {7};
Physical Surface("foot") = Surface In BoundingBox{-1, -1, -1, 61, 51, 1};
Mesh.MeshSizeMax = 5;
Mesh.ElementOrder = 2;
