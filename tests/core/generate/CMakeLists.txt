pathkeeper_test(generate pathkeeper::generate pathkeeper::samples)
