pathkeeper_test(live pathkeeper::live)
