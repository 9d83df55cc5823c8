<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.tandem</groupId>
    <artifactId>tandem-parent</artifactId>
    <version>0.3.0</version>
    <relativePath>../pom.xml</relativePath>
  </parent>

  <artifactId>libtandem</artifactId>
  <packaging>so</packaging>
  <name>Tandem JNI library</name>

  <properties>
    <cmake.directory>${project.build.directory}/cmake</cmake.directory>
    <cmake.target>all</cmake.target>
    <ctest.skip>${skipTests}</ctest.skip>
  </properties>

  <build>
    <plugins>
      <plugin>
        <groupId>org.codehaus.mojo</groupId>
        <artifactId>native-maven-plugin</artifactId>
        <version>1.0.0</version>
        <extensions>true</extensions>
        <configuration>
          <compilerExecutable>gcc</compilerExecutable>
          <linkerExecutable>${project.basedir}/link-in-order</linkerExecutable>
          <javahOS>linux</javahOS>
          <jdkIncludePath>${java.home}/include</jdkIncludePath>
          <checkStaleLinkage>true</checkStaleLinkage>
          <numberOfConcurrentCompilation>2</numberOfConcurrentCompilation>
          <!-- Vector loads of fields that were just stored one by one stall the CPU. -->
          <compilerStartOptions>
            <option>-std=c11 -O2 -flto -fPIC -fvisibility=hidden -fno-semantic-interposition</option>
            <option>-fno-tree-slp-vectorize</option>
            <option>-Wall -Wextra -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64</option>
          </compilerStartOptions>
          <!-- nodelete: the reclaiming thread may outlive the class loader. -->
          <linkerStartOptions>
            <option>-shared -O2 -flto=auto -s -pthread -Wl,-z,defs,-z,nodelete,-z,max-page-size=65536,-Bsymbolic</option>
          </linkerStartOptions>
          <!-- The plugin puts all objects in one folder, so no two C files may share a name. -->
          <sources>
            <source>
              <directory>include</directory>
            </source>
            <source>
              <directory>src</directory>
              <includes>
                <include>*/*.c</include>
              </includes>
            </source>
            <source>
              <directory>jni</directory>
              <includes>
                <include>*.c</include>
              </includes>
            </source>
          </sources>
        </configuration>
      </plugin>

      <!-- CMake builds the same sources as the C library, with its tests and programs. -->
      <plugin>
        <groupId>org.codehaus.mojo</groupId>
        <artifactId>exec-maven-plugin</artifactId>
        <executions>
          <execution>
            <id>cmake-configure</id>
            <phase>test-compile</phase>
            <goals>
              <goal>exec</goal>
            </goals>
            <configuration>
              <executable>cmake</executable>
              <commandlineArgs>-S . -B "${cmake.directory}"</commandlineArgs>
            </configuration>
          </execution>
          <execution>
            <id>cmake-build</id>
            <phase>test-compile</phase>
            <goals>
              <goal>exec</goal>
            </goals>
            <configuration>
              <executable>cmake</executable>
              <commandlineArgs>--build "${cmake.directory}" --parallel 2 --target ${cmake.target}</commandlineArgs>
            </configuration>
          </execution>
          <execution>
            <id>ctest</id>
            <phase>test</phase>
            <goals>
              <goal>exec</goal>
            </goals>
            <configuration>
              <skip>${ctest.skip}</skip>
              <executable>ctest</executable>
              <commandlineArgs>--test-dir "${cmake.directory}" --label-exclude slow --parallel 4 --output-on-failure --no-tests=error</commandlineArgs>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
