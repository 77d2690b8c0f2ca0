pathkeeper_add_folders()
