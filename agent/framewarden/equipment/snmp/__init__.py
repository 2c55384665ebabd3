"""SNMP v2c and v3 on pysnmp's message and key classes, without its engine."""
