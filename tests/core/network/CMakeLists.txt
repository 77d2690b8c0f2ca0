pathkeeper_test(network pathkeeper::network)
