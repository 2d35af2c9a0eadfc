add_executable(core_answers core_answers.cc)
target_link_libraries(core_answers PRIVATE uep-core)

# tools/harden builds these two, each under its own sanitizer.
add_executable(fuzz_receiver EXCLUDE_FROM_ALL fuzz_receiver.cc)
target_link_libraries(fuzz_receiver PRIVATE uep-core)
target_link_options(fuzz_receiver PRIVATE -fsanitize=fuzzer)
if(UEP_CORE_ONLY)
    return()
endif()
add_executable(setter_stress EXCLUDE_FROM_ALL setter_stress.cc)
target_link_libraries(setter_stress PRIVATE gnuradio-uep)

find_package(SoapySDR CONFIG QUIET)
if(SoapySDR_FOUND)
    add_library(soapy_loopback MODULE soapy_loopback.cc)
    target_link_libraries(soapy_loopback PRIVATE SoapySDR)
    set_target_properties(soapy_loopback PROPERTIES LIBRARY_OUTPUT_DIRECTORY soapy)
endif()
