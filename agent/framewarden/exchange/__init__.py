"""MQTT, signatures and the register of neighbours."""
