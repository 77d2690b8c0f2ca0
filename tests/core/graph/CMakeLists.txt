pathkeeper_test(graph)
