pathkeeper_test(proto pathkeeper::proto_live pathkeeper::samples)
