pathkeeper_test(server pathkeeper::server)
pathkeeper_add_folders()
