pathkeeper_test(routing pathkeeper::routing)
