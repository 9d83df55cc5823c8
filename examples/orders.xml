<?xml version="1.0" encoding="UTF-8"?>
<!-- The schema of SbeOrders.java. pom.xml has sbe-tool generate the codecs from it. -->
<sbe:messageSchema xmlns:sbe="http://fixprotocol.io/2016/sbe"
                   package="examples.orders" id="1" version="0" byteOrder="littleEndian">
  <types>
    <composite name="messageHeader">
      <type name="blockLength" primitiveType="uint16"/>
      <type name="templateId" primitiveType="uint16"/>
      <type name="schemaId" primitiveType="uint16"/>
      <type name="version" primitiveType="uint16"/>
    </composite>
    <enum name="Side" encodingType="uint8">
      <validValue name="BUY">0</validValue>
      <validValue name="SELL">1</validValue>
    </enum>
  </types>
  <sbe:message name="Order" id="1">
    <field name="id" id="1" type="int64"/>
    <field name="quantity" id="2" type="int32"/>
    <field name="side" id="3" type="Side"/>
  </sbe:message>
</sbe:messageSchema>
