placer_add_test(library Placer::framework)
placer_link_sdk(test_library)
placer_add_command_tests(library)
