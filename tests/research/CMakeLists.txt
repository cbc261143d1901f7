tessera_pickup_tests()
