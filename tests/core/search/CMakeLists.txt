find_package(hwy CONFIG REQUIRED)
pathkeeper_test(search pathkeeper::search hwy::hwy)
