cmake_minimum_required(VERSION 3.20)
project(decode LANGUAGES CXX)

find_package(gnuradio-uep 1.0 REQUIRED)
add_executable(decode decode.cc)
target_link_libraries(decode PRIVATE gnuradio::gnuradio-uep)
