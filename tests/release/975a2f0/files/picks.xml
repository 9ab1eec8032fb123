<?xml version="1.0" encoding="UTF-8"?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2" xmlns:h="urn:hypocentre:1">
<eventParameters publicID="smi:hypocentre/catalogue">
<event publicID="smi:hypocentre/event/1">
  <pick publicID="smi:hypocentre/reading/1/1"><time><value>2020-01-01T00:00:30.847000Z</value><uncertainty>0.1</uncertainty></time><waveformID networkCode="" stationCode="ERTA"></waveformID><phaseHint>S</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/1/2"><time><value>2020-01-01T00:00:36.966000Z</value><uncertainty>0.1</uncertainty></time><waveformID networkCode="" stationCode="DUNA"></waveformID><phaseHint>S</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/1/3"><time><value>2020-01-01T00:00:29.397000Z</value><uncertainty>0.05</uncertainty></time><waveformID networkCode="" stationCode="ERTA"></waveformID><phaseHint>P</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/1/4"><time><value>2020-01-01T00:00:29.296000Z</value><uncertainty>0.05</uncertainty></time><waveformID networkCode="" stationCode="FOCE"></waveformID><phaseHint>P</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/1/5"><time><value>2020-01-01T00:00:30.719000Z</value><uncertainty>0.05</uncertainty></time><waveformID networkCode="" stationCode="BORA"></waveformID><phaseHint>P</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/1/6"><time><value>2020-01-01T00:00:33.367000Z</value><uncertainty>0.1</uncertainty></time><waveformID networkCode="" stationCode="BORA"></waveformID><phaseHint>S</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/1/7"><time><value>2020-01-01T00:00:31.888000Z</value><uncertainty>0.05</uncertainty></time><waveformID networkCode="" stationCode="OLMO"></waveformID><phaseHint>P</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/1/8"><time><value>2020-01-01T00:00:34.730000Z</value><uncertainty>0.1</uncertainty></time><waveformID networkCode="" stationCode="GOLA"></waveformID><phaseHint>S</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/1/9"><time><value>2020-01-01T00:00:32.139000Z</value><uncertainty>0.1</uncertainty></time><waveformID networkCode="" stationCode="ALBA"></waveformID><phaseHint>S</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/1/10"><time><value>2020-01-01T00:00:30.015000Z</value><uncertainty>0.05</uncertainty></time><waveformID networkCode="" stationCode="ALBA"></waveformID><phaseHint>P</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/1/11"><time><value>2020-01-01T00:00:35.904000Z</value><uncertainty>0.1</uncertainty></time><waveformID networkCode="" stationCode="MOLA"></waveformID><phaseHint>S</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/1/12"><time><value>2020-01-01T00:00:34.399000Z</value><uncertainty>0.1</uncertainty></time><waveformID networkCode="" stationCode="NEVE"></waveformID><phaseHint>S</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/1/13"><time><value>2020-01-01T00:00:30.745000Z</value><uncertainty>0.05</uncertainty></time><waveformID networkCode="" stationCode="DUNA"></waveformID><phaseHint>P</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/1/14"><time><value>2020-01-01T00:00:30.469000Z</value><uncertainty>0.1</uncertainty></time><waveformID networkCode="" stationCode="FOCE"></waveformID><phaseHint>S</phaseHint></pick>
</event>
<event publicID="smi:hypocentre/event/2">
  <pick publicID="smi:hypocentre/reading/2/1"><time><value>2020-01-01T01:00:56.287000Z</value><uncertainty>0.05</uncertainty></time><waveformID networkCode="" stationCode="LAGO"></waveformID><phaseHint>P</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/2/2"><time><value>2020-01-01T01:00:58.071000Z</value><uncertainty>0.1</uncertainty></time><waveformID networkCode="" stationCode="LAGO"></waveformID><phaseHint>S</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/2/3"><time><value>2020-01-01T01:01:02.381000Z</value><uncertainty>0.1</uncertainty></time><waveformID networkCode="" stationCode="MOLA"></waveformID><phaseHint>S</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/2/4"><time><value>2020-01-01T01:00:59.677000Z</value><uncertainty>0.05</uncertainty></time><waveformID networkCode="" stationCode="ERTA"></waveformID><phaseHint>P</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/2/5"><time><value>2020-01-01T01:00:57.086000Z</value><uncertainty>0.05</uncertainty></time><waveformID networkCode="" stationCode="CIMA"></waveformID><phaseHint>P</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/2/6"><time><value>2020-01-01T01:00:58.586000Z</value><uncertainty>0.05</uncertainty></time><waveformID networkCode="" stationCode="MOLA"></waveformID><phaseHint>P</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/2/7"><time><value>2020-01-01T01:01:01.589000Z</value><uncertainty>0.1</uncertainty></time><waveformID networkCode="" stationCode="ISOL"></waveformID><phaseHint>S</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/2/8"><time><value>2020-01-01T01:00:57.229000Z</value><uncertainty>0.05</uncertainty></time><waveformID networkCode="" stationCode="DUNA"></waveformID><phaseHint>P</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/2/9"><time><value>2020-01-01T01:01:00.012000Z</value><uncertainty>0.05</uncertainty></time><waveformID networkCode="" stationCode="GOLA"></waveformID><phaseHint>P</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/2/10"><time><value>2020-01-01T01:00:59.482000Z</value><uncertainty>0.05</uncertainty></time><waveformID networkCode="" stationCode="FOCE"></waveformID><phaseHint>P</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/2/11"><time><value>2020-01-01T01:00:59.320000Z</value><uncertainty>0.1</uncertainty></time><waveformID networkCode="" stationCode="CIMA"></waveformID><phaseHint>S</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/2/12"><time><value>2020-01-01T01:00:59.837000Z</value><uncertainty>0.1</uncertainty></time><waveformID networkCode="" stationCode="DUNA"></waveformID><phaseHint>S</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/2/13"><time><value>2020-01-01T01:00:58.034000Z</value><uncertainty>0.05</uncertainty></time><waveformID networkCode="" stationCode="ALBA"></waveformID><phaseHint>P</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/2/14"><time><value>2020-01-01T01:00:58.297000Z</value><uncertainty>0.05</uncertainty></time><waveformID networkCode="" stationCode="ISOL"></waveformID><phaseHint>P</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/2/15"><time><value>2020-01-01T01:01:01.621000Z</value><uncertainty>0.1</uncertainty></time><waveformID networkCode="" stationCode="BORA"></waveformID><phaseHint>S</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/2/16"><time><value>2020-01-01T01:00:58.419000Z</value><uncertainty>0.05</uncertainty></time><waveformID networkCode="" stationCode="BORA"></waveformID><phaseHint>P</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/2/17"><time><value>2020-01-01T01:01:04.015000Z</value><uncertainty>0.1</uncertainty></time><waveformID networkCode="" stationCode="ERTA"></waveformID><phaseHint>S</phaseHint></pick>
</event>
<event publicID="smi:hypocentre/event/3">
  <pick publicID="smi:hypocentre/reading/3/1"><time><value>2020-01-01T02:00:42.956000Z</value><uncertainty>0.1</uncertainty></time><waveformID networkCode="" stationCode="ERTA"></waveformID><phaseHint>S</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/3/2"><time><value>2020-01-01T02:00:41.078000Z</value><uncertainty>0.05</uncertainty></time><waveformID networkCode="" stationCode="ERTA"></waveformID><phaseHint>P</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/3/3"><time><value>2020-01-01T02:00:42.803000Z</value><uncertainty>0.05</uncertainty></time><waveformID networkCode="" stationCode="DUNA"></waveformID><phaseHint>P</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/3/4"><time><value>2020-01-01T02:00:44.290000Z</value><uncertainty>0.1</uncertainty></time><waveformID networkCode="" stationCode="FOCE"></waveformID><phaseHint>S</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/3/5"><time><value>2020-01-01T02:00:41.951000Z</value><uncertainty>0.05</uncertainty></time><waveformID networkCode="" stationCode="BORA"></waveformID><phaseHint>P</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/3/6"><time><value>2020-01-01T02:00:45.685000Z</value><uncertainty>0.1</uncertainty></time><waveformID networkCode="" stationCode="NEVE"></waveformID><phaseHint>S</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/3/7"><time><value>2020-01-01T02:00:41.625000Z</value><uncertainty>0.05</uncertainty></time><waveformID networkCode="" stationCode="FOCE"></waveformID><phaseHint>P</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/3/8"><time><value>2020-01-01T02:00:41.623000Z</value><uncertainty>0.05</uncertainty></time><waveformID networkCode="" stationCode="ALBA"></waveformID><phaseHint>P</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/3/9"><time><value>2020-01-01T02:00:45.221000Z</value><uncertainty>0.1</uncertainty></time><waveformID networkCode="" stationCode="GOLA"></waveformID><phaseHint>S</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/3/10"><time><value>2020-01-01T02:00:43.067000Z</value><uncertainty>0.05</uncertainty></time><waveformID networkCode="" stationCode="CIMA"></waveformID><phaseHint>P</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/3/11"><time><value>2020-01-01T02:00:45.770000Z</value><uncertainty>0.1</uncertainty></time><waveformID networkCode="" stationCode="DUNA"></waveformID><phaseHint>S</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/3/12"><time><value>2020-01-01T02:00:42.665000Z</value><uncertainty>0.05</uncertainty></time><waveformID networkCode="" stationCode="NEVE"></waveformID><phaseHint>P</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/3/13"><time><value>2020-01-01T02:00:44.692000Z</value><uncertainty>0.05</uncertainty></time><waveformID networkCode="" stationCode="MOLA"></waveformID><phaseHint>P</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/3/14"><time><value>2020-01-01T02:00:48.641000Z</value><uncertainty>0.1</uncertainty></time><waveformID networkCode="" stationCode="OLMO"></waveformID><phaseHint>S</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/3/15"><time><value>2020-01-01T02:00:42.339000Z</value><uncertainty>0.05</uncertainty></time><waveformID networkCode="" stationCode="GOLA"></waveformID><phaseHint>P</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/3/16"><time><value>2020-01-01T02:00:45.023000Z</value><uncertainty>0.05</uncertainty></time><waveformID networkCode="" stationCode="LAGO"></waveformID><phaseHint>P</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/3/17"><time><value>2020-01-01T02:00:49.663000Z</value><uncertainty>0.1</uncertainty></time><waveformID networkCode="" stationCode="LAGO"></waveformID><phaseHint>S</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/3/18"><time><value>2020-01-01T02:00:44.122000Z</value><uncertainty>0.1</uncertainty></time><waveformID networkCode="" stationCode="ALBA"></waveformID><phaseHint>S</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/3/19"><time><value>2020-01-01T02:00:44.260000Z</value><uncertainty>0.05</uncertainty></time><waveformID networkCode="" stationCode="OLMO"></waveformID><phaseHint>P</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/3/20"><time><value>2020-01-01T02:00:46.417000Z</value><uncertainty>0.1</uncertainty></time><waveformID networkCode="" stationCode="CIMA"></waveformID><phaseHint>S</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/3/21"><time><value>2020-01-01T02:00:40.757000Z</value><uncertainty>0.1</uncertainty></time><waveformID networkCode="" stationCode="BORA"></waveformID><phaseHint>S</phaseHint></pick>
  <pick publicID="smi:hypocentre/reading/3/22"><time><value>2020-01-01T02:00:48.988000Z</value><uncertainty>0.1</uncertainty></time><waveformID networkCode="" stationCode="MOLA"></waveformID><phaseHint>S</phaseHint></pick>
</event>
</eventParameters>
</q:quakeml>
