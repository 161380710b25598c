cmake_minimum_required(VERSION 3.18)

if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
  set(CREST_TOP_LEVEL ON)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release, or Debug for deal.II's debug library")
else()
  set(CREST_TOP_LEVEL OFF)
endif()

find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT CMAKE_CXX_COMPILER AND NOT DEFINED ENV{CXX})
  set(CMAKE_CXX_COMPILER ${DEAL_II_CXX_COMPILER})
endif()
project(crest VERSION 1.0.0 LANGUAGES CXX
  DESCRIPTION "Nonconforming finite elements and a posteriori error estimators for deal.II")

option(CREST_BUILD_APPS "Build crest-diffusion and crest-stokes" ${CREST_TOP_LEVEL})
option(CREST_BUILD_TESTS "Build the tests, tutorials and benchmarks" ${CREST_TOP_LEVEL})
option(CREST_WARNINGS_AS_ERRORS "Compile with -Werror" ${CREST_TOP_LEVEL})
option(CREST_SANITIZE "Compile with AddressSanitizer and UBSan" OFF)

include(GNUInstallDirs)
include(cmake/crestDealII.cmake)
include(cmake/targets.cmake)

add_subdirectory(source)
if(CREST_BUILD_APPS)
  add_subdirectory(apps)
endif()
