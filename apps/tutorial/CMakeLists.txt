# The tutorials as a project of their own. Copy this directory to begin a program.
cmake_minimum_required(VERSION 3.18)
set(CMAKE_BUILD_TYPE Release CACHE STRING "Release, or Debug for deal.II's debug library")
project(crest-tutorials CXX)

find_package(crest REQUIRED)
foreach(number RANGE 1 5)
  add_executable(tutorial-${number} tutorial-${number}.cc)
  target_link_libraries(tutorial-${number} crest::crest)
endforeach()
