find_package(GTest)
if(NOT GTest_FOUND)
  message(WARNING "GoogleTest is missing, so the tests are left out.")
  return()
endif()
find_program(CREST_MPIEXEC NAMES mpirun mpiexec REQUIRED)
include(GoogleTest)

# Open MPI refuses to run as root, and on more ranks than cores, unless it is told to.
set(environment OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
  OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_pml=ob1
  OMPI_MCA_ess_singleton_isolated=1 OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
  # MPI and Trilinos keep memory until the end.
  ASAN_OPTIONS=detect_leaks=0)

function(crest_test_properties)
  foreach(test ${ARGN})
    # Open MPI 4 fails to start if another process is just removing a directory that they share.
    string(MD5 hash ${test})
    string(SUBSTRING ${hash} 0 8 hash)
    set_tests_properties(${test} PROPERTIES TIMEOUT 1500 ENVIRONMENT
      "${environment};OMPI_MCA_orte_tmpdir_base=${CMAKE_CURRENT_BINARY_DIR}/mpi/${hash}")
  endforeach()
endfunction()

file(GLOB_RECURSE library_tests RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS
  support/*.cc core/*.cc equations/*.cc recovery/*.cc apps/common/*.cc)
if(NOT CREST_BUILD_APPS)
  list(FILTER library_tests EXCLUDE REGEX ^apps/)
endif()
if(NOT CREST_WITH_ANASAZI)
  list(FILTER library_tests EXCLUDE REGEX ^equations/eigenvalues/)
endif()
crest_add_executable(crest-library-tests ${library_tests})
target_include_directories(crest-library-tests PRIVATE .)
target_link_libraries(crest-library-tests PRIVATE GTest::gtest $<TARGET_NAME_IF_EXISTS:crest_app>)
crest_group_sources(crest-library-tests "support|apps/common|equations/stokes")
# This compiles faster, and the time goes into the library anyway. From version 13 on, GCC could
# then not use the precompiled header.
if(NOT CMAKE_CXX_COMPILER_ID STREQUAL GNU OR CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  set(quickly $<$<CONFIG:Release>:-O1>)
endif()
target_compile_options(crest-library-tests PRIVATE ${quickly})
gtest_add_tests(TARGET crest-library-tests SOURCES ${library_tests} TEST_LIST serial_tests)
crest_test_properties(${serial_tests})

list(TRANSFORM serial_tests REPLACE "\\..*" "" OUTPUT_VARIABLE suites)
list(REMOVE_DUPLICATES suites)
# These use no communicator.
list(REMOVE_ITEM suites ErrorIdentity)
foreach(suite ${suites})
  add_test(NAME ${suite}.On3Ranks COMMAND ${CREST_MPIEXEC} -np 3 $<TARGET_FILE:crest-library-tests>
    --gtest_filter=${suite}.* --gtest_brief=1)
  crest_test_properties(${suite}.On3Ranks)
  set_tests_properties(${suite}.On3Ranks PROPERTIES PROCESSORS 2)
endforeach()

crest_add_executable(crest-serial-tests serial/without_mpi.cc)
target_include_directories(crest-serial-tests PRIVATE .)
target_link_libraries(crest-serial-tests PRIVATE GTest::gtest_main)
target_compile_options(crest-serial-tests PRIVATE ${quickly})
gtest_add_tests(TARGET crest-serial-tests TEST_LIST tests_without_mpi)
crest_test_properties(${tests_without_mpi})

add_test(NAME Layout.FollowsTheArchitecture COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR}
  -P ${CMAKE_CURRENT_SOURCE_DIR}/layout.cmake)

# A user's program of release 1.0.0 sees only the public headers, so it has no precompiled one.
add_executable(released-program released/program.cc)
crest_configure(released-program)
target_compile_options(released-program PRIVATE -O0 -w)
target_link_libraries(released-program PRIVATE crest::crest)
add_test(NAME Released.ProgramPrintsTheSameFigures COMMAND ${CMAKE_COMMAND}
  -DPROGRAM=$<TARGET_FILE:released-program> -DEXPECTED=${CMAKE_CURRENT_SOURCE_DIR}/released/expected.txt
  -P ${CMAKE_CURRENT_SOURCE_DIR}/released/compare.cmake)
crest_test_properties(Released.ProgramPrintsTheSameFigures)

if(NOT CREST_BUILD_APPS)
  return()
endif()

# These run the programs as a user does, and link neither crest nor deal.II.
file(GLOB app_tests CONFIGURE_DEPENDS apps/*.cc)
if(NOT CREST_WITH_ANASAZI)
  list(FILTER app_tests EXCLUDE REGEX /eigenvalues.cc$)
endif()
add_executable(crest-app-tests ${app_tests})
crest_configure(crest-app-tests)
crest_group_sources(crest-app-tests)
target_compile_options(crest-app-tests PRIVATE -O0)
target_link_libraries(crest-app-tests PRIVATE GTest::gtest_main)
target_compile_definitions(crest-app-tests PRIVATE CREST_BIN="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}"
  CREST_SOURCE="${PROJECT_SOURCE_DIR}" CREST_MPIEXEC="${CREST_MPIEXEC}"
  $<$<BOOL:${CREST_WITH_GMSH}>:CREST_WITH_GMSH>)
gtest_add_tests(TARGET crest-app-tests SOURCES ${app_tests} TEST_LIST black_box_tests)
crest_test_properties(${black_box_tests})

# These pages of the manual are tests themselves: manual/check_pages.py says how.
find_package(Python3 3.10 QUIET COMPONENTS Interpreter)
find_program(CREST_GMSH_PROGRAM gmsh)
function(crest_add_manual_test name script)
  add_test(NAME Manual.${name}
    COMMAND ${Python3_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/manual/${script} ${ARGN})
  crest_test_properties(Manual.${name})
endfunction()
if(Python3_FOUND)
  file(GLOB pages CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/doc/tutorial-*.md)
  if(NOT CREST_WITH_ANASAZI)
    list(FILTER pages EXCLUDE REGEX /tutorial-6.md$)
  endif()
  if(CREST_WITH_GMSH AND CREST_GMSH_PROGRAM)
    list(APPEND pages ${PROJECT_SOURCE_DIR}/doc/cookbook.md)
  elseif(CREST_WITH_GMSH)
    message(WARNING "The program gmsh is missing, so the cookbook is not tested.")
  endif()
  foreach(page ${PROJECT_SOURCE_DIR}/README.md ${pages})
    get_filename_component(name ${page} NAME_WE)
    crest_add_manual_test(${name} check_pages.py ${page}
      --programs ${CMAKE_RUNTIME_OUTPUT_DIRECTORY} --mpirun ${CREST_MPIEXEC})
  endforeach()
  crest_add_manual_test(Links check_links.py)
  crest_add_manual_test(WrongPagesFail wrong_pages.py)
else()
  message(WARNING "Python 3.10 or later is missing, so the manual is not tested.")
endif()

if(NOT CREST_SANITIZE AND CREST_DEAL_II_BUILD STREQUAL RELEASE)
  add_test(NAME Package.InstalledPrefix
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/package/check ${PROJECT_BINARY_DIR} prefix)
  crest_test_properties(Package.InstalledPrefix)
endif()

# The lists of tests above are read from the sources.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${library_tests} ${app_tests})
