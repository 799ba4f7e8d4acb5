<?xml version="1.0" encoding="UTF-8"?>
<feature id="notes.feature" version="1.2.0.qualifier">
  <plugin id="notes.core" version="0.0.0"/>
  <plugin id="notes.ui" version="0.0.0"/>
  <plugin id="base.ui" version="0.0.0"/>
</feature>
