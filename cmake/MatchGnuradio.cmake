# Finds the interpreter that GNU Radio belongs to, and later holds pybind11 and the compiler to the
# ABI of its bindings. A mismatch would otherwise show only on import, as "unknown base type".

function(uep_probe python result)
    # pip's build isolation hides the system's packages through these two variables.
    set(isolation "")
    if(SKBUILD)
        set(isolation --unset=PYTHONPATH --unset=PYTHONNOUSERSITE)
    endif()
    execute_process(
        COMMAND ${CMAKE_COMMAND} -E env ${isolation} ${python}
                ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/probe_gnuradio.py
        OUTPUT_VARIABLE output ERROR_QUIET RESULT_VARIABLE failed)
    if(failed)
        set(output "")
    endif()
    set(${result} "${output}" PARENT_SCOPE)
endfunction()

set(candidates ${Python_EXECUTABLE} ${PYTHON_EXECUTABLE})
if(NOT candidates)
    find_program(UEP_GRCC grcc)
    if(UEP_GRCC)
        file(STRINGS ${UEP_GRCC} shebang LIMIT_COUNT 1)
        string(REGEX MATCH "[^ !]*python[^ ]*" candidates "${shebang}")
    endif()
    list(APPEND candidates python3 /usr/bin/python3)
endif()
foreach(candidate IN LISTS candidates)
    uep_probe(${candidate} probed)
    if(probed)
        break()
    endif()
endforeach()
if(NOT probed)
    message(FATAL_ERROR
        "This interpreter cannot import GNU Radio: ${candidates}\n"
        "Install gnuradio and gnuradio-dev, and name their interpreter with "
        "-DPython_EXECUTABLE=/usr/bin/python3. For pip, make the venv with "
        "/usr/bin/python3 -m venv --system-site-packages.")
endif()
list(GET probed 0 Python_EXECUTABLE)
list(GET probed 1 UEP_GR_VERSION)
list(GET probed 2 UEP_GR_INTERNALS)
message(STATUS "GNU Radio ${UEP_GR_VERSION} belongs to ${Python_EXECUTABLE}")

# Call after pybind11 is found. Sets `definitions` to what makes the two ABI tags agree.
function(uep_match_abi definitions)
    set(source ${CMAKE_CURRENT_BINARY_DIR}/abi_probe.cc)
    file(WRITE ${source} "#include <pybind11/pybind11.h>\nUEP_ABI PYBIND11_INTERNALS_ID\n")
    set(includes ${pybind11_INCLUDE_DIR} ${Python_INCLUDE_DIRS})
    list(REMOVE_ITEM includes /usr/include)
    list(TRANSFORM includes PREPEND -I)
    separate_arguments(flags UNIX_COMMAND "${CMAKE_CXX_FLAGS}")
    execute_process(COMMAND ${CMAKE_CXX_COMPILER} ${flags} -std=c++17 -E -P ${includes} ${source}
                    OUTPUT_VARIABLE expanded COMMAND_ERROR_IS_FATAL ANY)
    string(REGEX MATCH "UEP_ABI[^\n]*" ours "${expanded}")
    string(REGEX REPLACE "UEP_ABI|[\" ]" "" ours "${ours}")

    set(${definitions} "" PARENT_SCOPE)
    if(ours STREQUAL UEP_GR_INTERNALS OR UEP_GR_INTERNALS STREQUAL "unknown")
        return()
    endif()
    # GCC and Clang share one ABI over libstdc++, so a tag that differs only in the compiler's name
    # or revision can be set to GNU Radio's. Later pybind11 releases drop that part themselves.
    set(pattern "^__pybind11_internals_(v[0-9]+)(_gcc|_clang)_libstdcpp(_cxxabi1[0-9]+)__$")
    if(ours MATCHES "${pattern}")
        set(our_layout ${CMAKE_MATCH_1})
        if(UEP_GR_INTERNALS MATCHES "${pattern}" AND our_layout STREQUAL CMAKE_MATCH_1)
            message(STATUS "Taking GNU Radio's compiler tag: ${UEP_GR_INTERNALS}, not ${ours}")
            set(${definitions} "PYBIND11_COMPILER_TYPE=\"${CMAKE_MATCH_2}\""
                               "PYBIND11_BUILD_ABI=\"${CMAKE_MATCH_3}\"" PARENT_SCOPE)
            return()
        endif()
    endif()
    message(FATAL_ERROR
        "pybind11 ${pybind11_VERSION} (${pybind11_DIR}) with ${CMAKE_CXX_COMPILER} does not match "
        "GNU Radio's bindings.\n  GNU Radio: ${UEP_GR_INTERNALS}\n  this build: ${ours}\n"
        "Use the pybind11 that GNU Radio was built with (on Debian, pybind11-dev) through "
        "-Dpybind11_DIR=..., and a compiler that uses libstdc++.")
endfunction()
