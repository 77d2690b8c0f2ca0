pathkeeper_test(query pathkeeper::query)
