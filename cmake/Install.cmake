# One layout serves cmake --install, the .deb and the wheel. Programs and libraries find each other
# by relative paths, so none needs ldconfig or a variable in the environment.

include(CMakePackageConfigHelpers)

# `site` gets where the interpreter looks for packages under `prefix`, relative to it.
function(uep_site_for prefix site)
    execute_process(COMMAND ${Python_EXECUTABLE} ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/find_site.py ${prefix}
                    OUTPUT_VARIABLE found COMMAND_ERROR_IS_FATAL ANY)
    set(${site} ${found} PARENT_SCOPE)
endfunction()

function(uep_path_between from to result)
    cmake_path(ABSOLUTE_PATH from BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX})
    cmake_path(ABSOLUTE_PATH to BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX})
    file(RELATIVE_PATH path ${from} ${to})
    set(${result} "${path}" PARENT_SCOPE)
endfunction()

if(SKBUILD)
    set(package gnuradio/uep)
    set(library_dir ${package})
    set(program_dir ${SKBUILD_SCRIPTS_DIR})
    set(data_dir ${SKBUILD_DATA_DIR}/share)
    uep_launcher(${PROJECT_BINARY_DIR}/installed/gr_uep python "")
    foreach(program grcc gnuradio-companion)
        install(PROGRAMS python/grc_wrapper.in DESTINATION ${program_dir} RENAME ${program})
    endforeach()
    install(TARGETS gnuradio-uep LIBRARY DESTINATION ${library_dir})
else()
    set(library_dir ${CMAKE_INSTALL_LIBDIR})
    set(program_dir ${CMAKE_INSTALL_BINDIR})
    set(data_dir ${CMAKE_INSTALL_DATADIR})
    if(UEP_PYTHON)
        if(NOT GR_PYTHON_DIR)
            uep_site_for(${CMAKE_INSTALL_PREFIX} GR_PYTHON_DIR)
        endif()
        set(package ${GR_PYTHON_DIR}/gnuradio/uep)
        uep_path_between(${program_dir} ${GR_PYTHON_DIR} to_site)
        uep_launcher(${PROJECT_BINARY_DIR}/installed/gr_uep ${Python_EXECUTABLE} ${to_site})
    endif()

    set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-uep)
    install(TARGETS gnuradio-uep EXPORT uep-targets LIBRARY DESTINATION ${library_dir})
    install(EXPORT uep-targets NAMESPACE gnuradio:: DESTINATION ${config_dir})
    write_basic_package_version_file(gnuradio-uepConfigVersion.cmake COMPATIBILITY SameMajorVersion)
    install(FILES cmake/gnuradio-uepConfig.cmake ${PROJECT_BINARY_DIR}/gnuradio-uepConfigVersion.cmake
            DESTINATION ${config_dir})
    install(DIRECTORY include/gnuradio DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
    install(FILES README.md MANIFEST.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
    install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)
    install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
    add_custom_target(uninstall COMMAND ${CMAKE_COMMAND} -P ${CMAKE_CURRENT_LIST_DIR}/Uninstall.cmake)
endif()

if(UEP_PYTHON)
    uep_path_between(${package} ${library_dir} to_library)
    set_target_properties(uep_python PROPERTIES INSTALL_RPATH "$ORIGIN/${to_library}"
                                                INSTALL_RPATH_USE_LINK_PATH ON)
    install(TARGETS uep_python LIBRARY DESTINATION ${package})
    install(DIRECTORY python/uep/ DESTINATION ${package}
            PATTERN bindings EXCLUDE PATTERN __pycache__ EXCLUDE)
    install(PROGRAMS ${PROJECT_BINARY_DIR}/installed/gr_uep DESTINATION ${program_dir})
    install(DIRECTORY grc/ DESTINATION ${data_dir}/gnuradio/grc/blocks)
    install(DIRECTORY examples/ DESTINATION ${data_dir}/gnuradio/examples/uep PATTERN *.py EXCLUDE)
endif()
if(UEP_PYTHON AND NOT SKBUILD)
    include(DebianPackage)
endif()
