# Provides the target gnuradio::gnuradio-uep.
include(CMakeFindDependencyMacro)
if(NOT TARGET gnuradio::gnuradio-runtime)
    enable_language(C) # GNU Radio's own package probes with a C compiler
    set(ENABLE_PYTHON OFF CACHE BOOL "GNU Radio's Python support")
    set(ENABLE_TESTING OFF CACHE BOOL "GNU Radio's test support")
    find_dependency(Gnuradio 3.10)
endif()
include(${CMAKE_CURRENT_LIST_DIR}/uep-targets.cmake)
