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
  set_tests_properties(${ARGN} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 1500)
endfunction()

file(GLOB library_tests RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS library/*.cc)
crest_add_executable(crest-library-tests ${library_tests})
target_link_libraries(crest-library-tests PRIVATE GTest::gtest)
crest_group_sources(crest-library-tests "main|refinement|marking|transfer|vtu_meshes|user_systems"
  "elements|error_identity|solvers" "estimators|bank|certified|goals")
# This compiles faster, and the time goes into the library anyway.
target_compile_options(crest-library-tests PRIVATE $<$<CONFIG:Release>:-O1>)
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

if(NOT CREST_BUILD_APPS)
  return()
endif()

# These run the programs as a user does, and link neither crest nor deal.II.
file(GLOB app_tests CONFIGURE_DEPENDS apps/*.cc)
add_executable(crest-app-tests ${app_tests})
crest_configure(crest-app-tests)
target_compile_options(crest-app-tests PRIVATE -O0)
target_link_libraries(crest-app-tests PRIVATE GTest::gtest_main)
target_compile_definitions(crest-app-tests PRIVATE CREST_BIN="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}"
  CREST_SOURCE="${PROJECT_SOURCE_DIR}" CREST_MPIEXEC="${CREST_MPIEXEC}")
gtest_add_tests(TARGET crest-app-tests SOURCES ${app_tests} TEST_LIST black_box_tests)
crest_test_properties(${black_box_tests})

if(NOT CREST_SANITIZE AND CREST_DEAL_II_BUILD STREQUAL RELEASE)
  add_test(NAME Package.InstalledPrefix
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/package/check ${PROJECT_BINARY_DIR} prefix)
  crest_test_properties(Package.InstalledPrefix)
endif()

# The lists of tests above are read from the sources.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${library_tests} ${app_tests})
