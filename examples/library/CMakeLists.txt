cmake_minimum_required(VERSION 3.18)
project(Storeys C)

find_package(Quaver 0.1 REQUIRED)
add_executable(storeys storeys.c)
target_link_libraries(storeys PRIVATE Quaver::quaver)
