# A project of its own, built against the installed library.
cmake_minimum_required(VERSION 3.18)
project(traffic C)

find_package(cweno 1 REQUIRED)
add_executable(traffic traffic.c)
target_link_libraries(traffic PRIVATE cweno::cweno)
