<?xml version="1.0" encoding="UTF-8"?>
<!-- The command line, to run outside a checkout. Its jar holds native code for the builder's CPU. -->
<assembly xmlns="http://maven.apache.org/ASSEMBLY/2.2.0">
  <id>linux-${os.arch}</id>
  <formats>
    <format>tar.gz</format>
  </formats>
  <fileSets>
    <fileSet>
      <directory>target/lib/kafka</directory>
      <outputDirectory>lib/kafka</outputDirectory>
      <fileMode>0644</fileMode>
      <directoryMode>0755</directoryMode>
    </fileSet>
  </fileSets>
  <files>
    <file>
      <source>../../bin/tandem</source>
      <outputDirectory>bin</outputDirectory>
      <fileMode>0755</fileMode>
    </file>
    <file>
      <source>target/tandem-cli.jar</source>
      <outputDirectory>lib</outputDirectory>
      <fileMode>0644</fileMode>
    </file>
    <file>
      <source>legal/NOTICE</source>
      <fileMode>0644</fileMode>
    </file>
    <file>
      <source>legal/Apache-2.0.txt</source>
      <outputDirectory>licenses</outputDirectory>
      <fileMode>0644</fileMode>
    </file>
  </files>
</assembly>
