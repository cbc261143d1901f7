tessera_pickup_tests(DEBUG patch orientations meshes)
