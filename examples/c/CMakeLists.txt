cmake_minimum_required(VERSION 3.16)
project(robot LANGUAGES C)

find_package(Covey REQUIRED)
add_executable(robot robot.c)
target_link_libraries(robot PRIVATE Covey::covey)
