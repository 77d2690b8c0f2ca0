pathkeeper_test(search pathkeeper::search)
