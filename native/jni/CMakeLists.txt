# The library that Java loads, for a CPU other than the host's; Maven builds the host's.
# A Linux JDK's headers are the same for every CPU.
file(GLOB JNI_SOURCES CONFIGURE_DEPENDS *.c)
tandem_add_library(tandem_jni MODULE ${JNI_SOURCES} $<TARGET_OBJECTS:tandem_objects>)
target_include_directories(tandem_jni SYSTEM PRIVATE ${TANDEM_JDK}/include ${TANDEM_JDK}/include/linux)
target_link_options(tandem_jni PRIVATE -s -Wl,-z,defs,-z,nodelete,-z,max-page-size=65536,-Bsymbolic)
set_target_properties(tandem_jni PROPERTIES OUTPUT_NAME tandem)
