tessera_pickup_tests(DEBUG hanging-sipg-2d tetrahedra-raviart-thomas heads-1801)
