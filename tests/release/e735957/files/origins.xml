<?xml version="1.0" encoding="UTF-8"?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
<eventParameters publicID="smi:hypocentre/catalogue">
<event publicID="smi:hypocentre/event/1">
  <preferredOriginID>smi:hypocentre/origin/1</preferredOriginID>
  <origin publicID="smi:hypocentre/origin/1">
    <time><value>2020-01-01T00:00:27.425008Z</value><uncertainty>0.08672528681</uncertainty><confidenceLevel>90</confidenceLevel></time>
    <latitude><value>42.65026596</value><uncertainty>0.001670790698</uncertainty><confidenceLevel>68.27</confidenceLevel></latitude>
    <longitude><value>13.15050574</value><uncertainty>0.002056494035</uncertainty><confidenceLevel>68.27</confidenceLevel></longitude>
    <depth><value>8155.297005</value><uncertainty>650.7076107</uncertainty><lowerUncertainty>650.7076107</lowerUncertainty><upperUncertainty>650.7076107</upperUncertainty><confidenceLevel>90</confidenceLevel></depth>
    <depthType>from location</depthType>
    <methodID>smi:hypocentre/method/locate</methodID>
    <earthModelID>smi:hypocentre/model/model.csv</earthModelID>
    <quality><associatedPhaseCount>14</associatedPhaseCount><usedPhaseCount>13</usedPhaseCount><associatedStationCount>9</associatedStationCount><usedStationCount>9</usedStationCount><standardError>0.05802131031</standardError><azimuthalGap>111.4468111</azimuthalGap><secondaryAzimuthalGap>163.7972052</secondaryAzimuthalGap><minimumDistance>0.05207106699</minimumDistance><maximumDistance>0.2381310273</maximumDistance><medianDistance>0.1514558074</medianDistance></quality>
    <originUncertainty><preferredDescription>uncertainty ellipse</preferredDescription><minHorizontalUncertainty>331.0213061</minHorizontalUncertainty><maxHorizontalUncertainty>444.3097457</maxHorizontalUncertainty><azimuthMaxHorizontalUncertainty>145.1394898</azimuthMaxHorizontalUncertainty><confidenceLevel>90</confidenceLevel></originUncertainty>
    <comment><text>Quality B</text></comment>
    <arrival publicID="smi:hypocentre/origin/1/arrival/1">
      <pickID>smi:hypocentre/reading/1/1</pickID>
      <phase>Sg</phase>
      <azimuth>46.80419314</azimuth><distance>0.05509198059</distance><timeResidual>0.001782125915</timeResidual><timeWeight>0.9972221531</timeWeight>
      <takeoffAngle><value>146.5568937</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/1/arrival/2">
      <pickID>smi:hypocentre/reading/1/2</pickID>
      <phase>Sg</phase>
      <azimuth>147.0444753</azimuth><distance>0.1514558074</distance><timeResidual>3.683560431</timeResidual><timeWeight>0</timeWeight>
      <takeoffAngle><value>117.7893055</value></takeoffAngle>
      <comment><text>outlier: </text></comment>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/1/arrival/3">
      <pickID>smi:hypocentre/reading/1/3</pickID>
      <phase>Pg</phase>
      <azimuth>46.80419314</azimuth><distance>0.05509198059</distance><timeResidual>0.02187230023</timeResidual><timeWeight>0.9984699504</timeWeight>
      <takeoffAngle><value>146.5568937</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/1/arrival/4">
      <pickID>smi:hypocentre/reading/1/4</pickID>
      <phase>Pg</phase>
      <azimuth>207.4326959</azimuth><distance>0.05207106699</distance><timeResidual>0.04990981127</timeResidual><timeWeight>0.9977134125</timeWeight>
      <takeoffAngle><value>146.0963388</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/1/arrival/5">
      <pickID>smi:hypocentre/reading/1/5</pickID>
      <phase>Pg</phase>
      <azimuth>88.10869778</azimuth><distance>0.1486637115</distance><timeResidual>-0.04789117481</timeResidual><timeWeight>0.9978017444</timeWeight>
      <takeoffAngle><value>119.7950518</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/1/arrival/6">
      <pickID>smi:hypocentre/reading/1/6</pickID>
      <phase>Sg</phase>
      <azimuth>88.10869778</azimuth><distance>0.1486637115</distance><timeResidual>0.08084310814</timeResidual><timeWeight>0.9961532628</timeWeight>
      <takeoffAngle><value>119.7950518</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/1/arrival/7">
      <pickID>smi:hypocentre/reading/1/7</pickID>
      <phase>Pg</phase>
      <azimuth>243.0069879</azimuth><distance>0.2134484907</distance><timeResidual>0.04390481292</timeResidual><timeWeight>0.9979565637</timeWeight>
      <takeoffAngle><value>109.5654168</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/1/arrival/8">
      <pickID>smi:hypocentre/reading/1/8</pickID>
      <phase>Sg</phase>
      <azimuth>55.43251318</azimuth><distance>0.1971131062</distance><timeResidual>0.01396245236</timeResidual><timeWeight>0.9971954641</timeWeight>
      <takeoffAngle><value>112.3359716</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/1/arrival/9">
      <pickID>smi:hypocentre/reading/1/9</pickID>
      <phase>Sg</phase>
      <azimuth>111.1707774</azimuth><distance>0.1056367054</distance><timeResidual>0.1429310519</timeResidual><timeWeight>0.9923243112</timeWeight>
      <takeoffAngle><value>127.7511172</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/1/arrival/10">
      <pickID>smi:hypocentre/reading/1/10</pickID>
      <phase>Pg</phase>
      <azimuth>111.1707774</azimuth><distance>0.1056367054</distance><timeResidual>-0.01631471563</timeResidual><timeWeight>0.9985334419</timeWeight>
      <takeoffAngle><value>127.7511172</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/1/arrival/11">
      <pickID>smi:hypocentre/reading/1/11</pickID>
      <phase>Sg</phase>
      <azimuth>181.6933497</azimuth><distance>0.2381310273</distance><timeResidual>-0.1031740749</timeResidual><timeWeight>0.9952799833</timeWeight>
      <takeoffAngle><value>108.3160268</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/1/arrival/12">
      <pickID>smi:hypocentre/reading/1/12</pickID>
      <phase>Sg</phase>
      <azimuth>354.453799</azimuth><distance>0.1864303592</distance><timeResidual>-0.1139290154</timeResidual><timeWeight>0.9946985808</timeWeight>
      <takeoffAngle><value>115.8536771</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/1/arrival/13">
      <pickID>smi:hypocentre/reading/1/13</pickID>
      <phase>Pg</phase>
      <azimuth>147.0444753</azimuth><distance>0.1514558074</distance><timeResidual>-0.01977164852</timeResidual><timeWeight>0.9984964473</timeWeight>
      <takeoffAngle><value>117.7893055</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/1/arrival/14">
      <pickID>smi:hypocentre/reading/1/14</pickID>
      <phase>Sg</phase>
      <azimuth>207.4326959</azimuth><distance>0.05207106699</distance><timeResidual>-0.1499059317</timeResidual><timeWeight>0.9915060155</timeWeight>
      <takeoffAngle><value>146.0963388</value></takeoffAngle>
    </arrival>
  </origin>
  <pick publicID="smi:hypocentre/reading/1/1">
    <time><value>2020-01-01T00:00:30.847000Z</value><uncertainty>0.1</uncertainty></time>
    <waveformID networkCode="" stationCode="ERTA"></waveformID>
    <phaseHint>S</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/1/2">
    <time><value>2020-01-01T00:00:36.966000Z</value><uncertainty>0.1</uncertainty></time>
    <waveformID networkCode="" stationCode="DUNA"></waveformID>
    <phaseHint>S</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/1/3">
    <time><value>2020-01-01T00:00:29.397000Z</value><uncertainty>0.05</uncertainty></time>
    <waveformID networkCode="" stationCode="ERTA"></waveformID>
    <phaseHint>P</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/1/4">
    <time><value>2020-01-01T00:00:29.296000Z</value><uncertainty>0.05</uncertainty></time>
    <waveformID networkCode="" stationCode="FOCE"></waveformID>
    <phaseHint>P</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/1/5">
    <time><value>2020-01-01T00:00:30.719000Z</value><uncertainty>0.05</uncertainty></time>
    <waveformID networkCode="" stationCode="BORA"></waveformID>
    <phaseHint>P</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/1/6">
    <time><value>2020-01-01T00:00:33.367000Z</value><uncertainty>0.1</uncertainty></time>
    <waveformID networkCode="" stationCode="BORA"></waveformID>
    <phaseHint>S</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/1/7">
    <time><value>2020-01-01T00:00:31.888000Z</value><uncertainty>0.05</uncertainty></time>
    <waveformID networkCode="" stationCode="OLMO"></waveformID>
    <phaseHint>P</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/1/8">
    <time><value>2020-01-01T00:00:34.730000Z</value><uncertainty>0.1</uncertainty></time>
    <waveformID networkCode="" stationCode="GOLA"></waveformID>
    <phaseHint>S</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/1/9">
    <time><value>2020-01-01T00:00:32.139000Z</value><uncertainty>0.1</uncertainty></time>
    <waveformID networkCode="" stationCode="ALBA"></waveformID>
    <phaseHint>S</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/1/10">
    <time><value>2020-01-01T00:00:30.015000Z</value><uncertainty>0.05</uncertainty></time>
    <waveformID networkCode="" stationCode="ALBA"></waveformID>
    <phaseHint>P</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/1/11">
    <time><value>2020-01-01T00:00:35.904000Z</value><uncertainty>0.1</uncertainty></time>
    <waveformID networkCode="" stationCode="MOLA"></waveformID>
    <phaseHint>S</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/1/12">
    <time><value>2020-01-01T00:00:34.399000Z</value><uncertainty>0.1</uncertainty></time>
    <waveformID networkCode="" stationCode="NEVE"></waveformID>
    <phaseHint>S</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/1/13">
    <time><value>2020-01-01T00:00:30.745000Z</value><uncertainty>0.05</uncertainty></time>
    <waveformID networkCode="" stationCode="DUNA"></waveformID>
    <phaseHint>P</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/1/14">
    <time><value>2020-01-01T00:00:30.469000Z</value><uncertainty>0.1</uncertainty></time>
    <waveformID networkCode="" stationCode="FOCE"></waveformID>
    <phaseHint>S</phaseHint>
  </pick>
</event>
<event publicID="smi:hypocentre/event/2">
  <preferredOriginID>smi:hypocentre/origin/2</preferredOriginID>
  <origin publicID="smi:hypocentre/origin/2">
    <time><value>2020-01-01T01:00:53.891313Z</value><uncertainty>0.08803165623</uncertainty><confidenceLevel>90</confidenceLevel></time>
    <latitude><value>42.46875522</value><uncertainty>0.001774026064</uncertainty><confidenceLevel>68.27</confidenceLevel></latitude>
    <longitude><value>13.42283152</value><uncertainty>0.002403324834</uncertainty><confidenceLevel>68.27</confidenceLevel></longitude>
    <depth><value>12003.85088</value><uncertainty>532.1997752</uncertainty><lowerUncertainty>532.1997752</lowerUncertainty><upperUncertainty>532.1997752</upperUncertainty><confidenceLevel>90</confidenceLevel></depth>
    <depthType>from location</depthType>
    <methodID>smi:hypocentre/method/locate</methodID>
    <earthModelID>smi:hypocentre/model/model.csv</earthModelID>
    <quality><associatedPhaseCount>17</associatedPhaseCount><usedPhaseCount>17</usedPhaseCount><associatedStationCount>10</associatedStationCount><usedStationCount>10</usedStationCount><standardError>0.0515568648</standardError><azimuthalGap>127.7862022</azimuthalGap><secondaryAzimuthalGap>226.818338</secondaryAzimuthalGap><minimumDistance>0.0238163777</minimumDistance><maximumDistance>0.2954413886</maximumDistance><medianDistance>0.1947439054</medianDistance></quality>
    <originUncertainty><preferredDescription>uncertainty ellipse</preferredDescription><minHorizontalUncertainty>351.4563358</minHorizontalUncertainty><maxHorizontalUncertainty>504.4909396</maxHorizontalUncertainty><azimuthMaxHorizontalUncertainty>135.057062</azimuthMaxHorizontalUncertainty><confidenceLevel>90</confidenceLevel></originUncertainty>
    <comment><text>Quality B</text></comment>
    <arrival publicID="smi:hypocentre/origin/2/arrival/1">
      <pickID>smi:hypocentre/reading/2/1</pickID>
      <phase>Pg</phase>
      <azimuth>155.8529514</azimuth><distance>0.0238163777</distance><timeResidual>0.009001939454</timeResidual><timeWeight>0.9985866758</timeWeight>
      <takeoffAngle><value>168.7747703</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/2/arrival/2">
      <pickID>smi:hypocentre/reading/2/2</pickID>
      <phase>Sg</phase>
      <azimuth>155.8529514</azimuth><distance>0.0238163777</distance><timeResidual>-0.006191271654</timeResidual><timeWeight>0.9972172795</timeWeight>
      <takeoffAngle><value>168.7747703</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/2/arrival/3">
      <pickID>smi:hypocentre/reading/2/3</pickID>
      <phase>Sg</phase>
      <azimuth>254.8850873</azimuth><distance>0.2161071075</distance><timeResidual>0.1390808094</timeResidual><timeWeight>0.9927269698</timeWeight>
      <takeoffAngle><value>117.6959092</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/2/arrival/4">
      <pickID>smi:hypocentre/reading/2/4</pickID>
      <phase>Pg</phase>
      <azimuth>323.7845718</azimuth><distance>0.2717316605</distance><timeResidual>0.006342432933</timeResidual><timeWeight>0.9985981479</timeWeight>
      <takeoffAngle><value>113.4775354</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/2/arrival/5">
      <pickID>smi:hypocentre/reading/2/5</pickID>
      <phase>Pg</phase>
      <azimuth>347.0416046</azimuth><distance>0.104815958</distance><timeResidual>0.04124519306</timeResidual><timeWeight>0.9980468762</timeWeight>
      <takeoffAngle><value>139.5778303</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/2/arrival/6">
      <pickID>smi:hypocentre/reading/2/6</pickID>
      <phase>Pg</phase>
      <azimuth>254.8850873</azimuth><distance>0.2161071075</distance><timeResidual>-0.06662362835</timeResidual><timeWeight>0.9966279674</timeWeight>
      <takeoffAngle><value>117.6959092</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/2/arrival/7">
      <pickID>smi:hypocentre/reading/2/7</pickID>
      <phase>Sg</phase>
      <azimuth>28.06674928</azimuth><distance>0.1962151186</distance><timeResidual>-0.02311058225</timeResidual><timeWeight>0.9971476376</timeWeight>
      <takeoffAngle><value>119.5988692</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/2/arrival/8">
      <pickID>smi:hypocentre/reading/2/8</pickID>
      <phase>Pg</phase>
      <azimuth>294.5560453</azimuth><distance>0.130666511</distance><timeResidual>-0.0506015867</timeResidual><timeWeight>0.9976814668</timeWeight>
      <takeoffAngle><value>131.2095452</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/2/arrival/9">
      <pickID>smi:hypocentre/reading/2/9</pickID>
      <phase>Pg</phase>
      <azimuth>352.5796922</azimuth><distance>0.2954413886</distance><timeResidual>-0.06821404404</timeResidual><timeWeight>0.9964807161</timeWeight>
      <takeoffAngle><value>111.3689334</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/2/arrival/10">
      <pickID>smi:hypocentre/reading/2/10</pickID>
      <phase>Pg</phase>
      <azimuth>301.0635355</azimuth><distance>0.2626298375</distance><timeResidual>0.02021727761</timeResidual><timeWeight>0.9984910871</timeWeight>
      <takeoffAngle><value>113.1127321</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/2/arrival/11">
      <pickID>smi:hypocentre/reading/2/11</pickID>
      <phase>Sg</phase>
      <azimuth>347.0416046</azimuth><distance>0.104815958</distance><timeResidual>-0.1019646423</timeResidual><timeWeight>0.9953379025</timeWeight>
      <takeoffAngle><value>139.5778303</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/2/arrival/12">
      <pickID>smi:hypocentre/reading/2/12</pickID>
      <phase>Sg</phase>
      <azimuth>294.5560453</azimuth><distance>0.130666511</distance><timeResidual>0.003150236324</timeResidual><timeWeight>0.9972212183</timeWeight>
      <takeoffAngle><value>131.2095452</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/2/arrival/13">
      <pickID>smi:hypocentre/reading/2/13</pickID>
      <phase>Pg</phase>
      <azimuth>324.4172333</azimuth><distance>0.1760601725</distance><timeResidual>0.02528787661</timeResidual><timeWeight>0.9984199351</timeWeight>
      <takeoffAngle><value>123.4717405</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/2/arrival/14">
      <pickID>smi:hypocentre/reading/2/14</pickID>
      <phase>Pg</phase>
      <azimuth>28.06674928</azimuth><distance>0.1962151186</distance><timeResidual>0.003477771131</timeResidual><timeWeight>0.998606002</timeWeight>
      <takeoffAngle><value>119.5988692</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/2/arrival/15">
      <pickID>smi:hypocentre/reading/2/15</pickID>
      <phase>Sg</phase>
      <azimuth>344.3209636</azimuth><distance>0.1932726922</distance><timeResidual>-0.04902331897</timeResidual><timeWeight>0.9968690781</timeWeight>
      <takeoffAngle><value>121.7786229</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/2/arrival/16">
      <pickID>smi:hypocentre/reading/2/16</pickID>
      <phase>Pg</phase>
      <azimuth>344.3209636</azimuth><distance>0.1932726922</distance><timeResidual>0.09245735107</timeResidual><timeWeight>0.99236184</timeWeight>
      <takeoffAngle><value>121.7786229</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/2/arrival/17">
      <pickID>smi:hypocentre/reading/2/17</pickID>
      <phase>Sg</phase>
      <azimuth>323.7845718</azimuth><distance>0.2717316605</distance><timeResidual>-0.01239409848</timeResidual><timeWeight>0.9972012384</timeWeight>
      <takeoffAngle><value>113.4775354</value></takeoffAngle>
    </arrival>
  </origin>
  <pick publicID="smi:hypocentre/reading/2/1">
    <time><value>2020-01-01T01:00:56.287000Z</value><uncertainty>0.05</uncertainty></time>
    <waveformID networkCode="" stationCode="LAGO"></waveformID>
    <phaseHint>P</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/2/2">
    <time><value>2020-01-01T01:00:58.071000Z</value><uncertainty>0.1</uncertainty></time>
    <waveformID networkCode="" stationCode="LAGO"></waveformID>
    <phaseHint>S</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/2/3">
    <time><value>2020-01-01T01:01:02.381000Z</value><uncertainty>0.1</uncertainty></time>
    <waveformID networkCode="" stationCode="MOLA"></waveformID>
    <phaseHint>S</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/2/4">
    <time><value>2020-01-01T01:00:59.677000Z</value><uncertainty>0.05</uncertainty></time>
    <waveformID networkCode="" stationCode="ERTA"></waveformID>
    <phaseHint>P</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/2/5">
    <time><value>2020-01-01T01:00:57.086000Z</value><uncertainty>0.05</uncertainty></time>
    <waveformID networkCode="" stationCode="CIMA"></waveformID>
    <phaseHint>P</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/2/6">
    <time><value>2020-01-01T01:00:58.586000Z</value><uncertainty>0.05</uncertainty></time>
    <waveformID networkCode="" stationCode="MOLA"></waveformID>
    <phaseHint>P</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/2/7">
    <time><value>2020-01-01T01:01:01.589000Z</value><uncertainty>0.1</uncertainty></time>
    <waveformID networkCode="" stationCode="ISOL"></waveformID>
    <phaseHint>S</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/2/8">
    <time><value>2020-01-01T01:00:57.229000Z</value><uncertainty>0.05</uncertainty></time>
    <waveformID networkCode="" stationCode="DUNA"></waveformID>
    <phaseHint>P</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/2/9">
    <time><value>2020-01-01T01:01:00.012000Z</value><uncertainty>0.05</uncertainty></time>
    <waveformID networkCode="" stationCode="GOLA"></waveformID>
    <phaseHint>P</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/2/10">
    <time><value>2020-01-01T01:00:59.482000Z</value><uncertainty>0.05</uncertainty></time>
    <waveformID networkCode="" stationCode="FOCE"></waveformID>
    <phaseHint>P</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/2/11">
    <time><value>2020-01-01T01:00:59.320000Z</value><uncertainty>0.1</uncertainty></time>
    <waveformID networkCode="" stationCode="CIMA"></waveformID>
    <phaseHint>S</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/2/12">
    <time><value>2020-01-01T01:00:59.837000Z</value><uncertainty>0.1</uncertainty></time>
    <waveformID networkCode="" stationCode="DUNA"></waveformID>
    <phaseHint>S</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/2/13">
    <time><value>2020-01-01T01:00:58.034000Z</value><uncertainty>0.05</uncertainty></time>
    <waveformID networkCode="" stationCode="ALBA"></waveformID>
    <phaseHint>P</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/2/14">
    <time><value>2020-01-01T01:00:58.297000Z</value><uncertainty>0.05</uncertainty></time>
    <waveformID networkCode="" stationCode="ISOL"></waveformID>
    <phaseHint>P</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/2/15">
    <time><value>2020-01-01T01:01:01.621000Z</value><uncertainty>0.1</uncertainty></time>
    <waveformID networkCode="" stationCode="BORA"></waveformID>
    <phaseHint>S</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/2/16">
    <time><value>2020-01-01T01:00:58.419000Z</value><uncertainty>0.05</uncertainty></time>
    <waveformID networkCode="" stationCode="BORA"></waveformID>
    <phaseHint>P</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/2/17">
    <time><value>2020-01-01T01:01:04.015000Z</value><uncertainty>0.1</uncertainty></time>
    <waveformID networkCode="" stationCode="ERTA"></waveformID>
    <phaseHint>S</phaseHint>
  </pick>
</event>
<event publicID="smi:hypocentre/event/3">
  <preferredOriginID>smi:hypocentre/origin/3</preferredOriginID>
  <origin publicID="smi:hypocentre/origin/3">
    <time><value>2020-01-01T02:00:38.645417Z</value><uncertainty>0.07593971418</uncertainty><confidenceLevel>90</confidenceLevel></time>
    <latitude><value>42.68937974</value><uncertainty>0.001340473776</uncertainty><confidenceLevel>68.27</confidenceLevel></latitude>
    <longitude><value>13.20072097</value><uncertainty>0.001939021741</uncertainty><confidenceLevel>68.27</confidenceLevel></longitude>
    <depth><value>12788.69842</value><uncertainty>534.335974</uncertainty><lowerUncertainty>534.335974</lowerUncertainty><upperUncertainty>534.335974</upperUncertainty><confidenceLevel>90</confidenceLevel></depth>
    <depthType>from location</depthType>
    <methodID>smi:hypocentre/method/locate</methodID>
    <earthModelID>smi:hypocentre/model/model.csv</earthModelID>
    <quality><associatedPhaseCount>22</associatedPhaseCount><usedPhaseCount>21</usedPhaseCount><associatedStationCount>11</associatedStationCount><usedStationCount>11</usedStationCount><standardError>0.07090789682</standardError><azimuthalGap>100.3074194</azimuthalGap><secondaryAzimuthalGap>180.7588935</secondaryAzimuthalGap><minimumDistance>0.003441750704</minimumDistance><maximumDistance>0.2980193066</maximumDistance><medianDistance>0.1564663011</medianDistance></quality>
    <originUncertainty><preferredDescription>uncertainty ellipse</preferredDescription><minHorizontalUncertainty>327.2071042</minHorizontalUncertainty><maxHorizontalUncertainty>349.2144517</maxHorizontalUncertainty><azimuthMaxHorizontalUncertainty>80.22491226</azimuthMaxHorizontalUncertainty><confidenceLevel>90</confidenceLevel></originUncertainty>
    <comment><text>Quality B</text></comment>
    <arrival publicID="smi:hypocentre/origin/3/arrival/1">
      <pickID>smi:hypocentre/reading/3/1</pickID>
      <phase>Sg</phase>
      <azimuth>113.6075206</azimuth><distance>0.003441750704</distance><timeResidual>0.0293636887</timeResidual><timeWeight>0.9971005915</timeWeight>
      <takeoffAngle><value>178.4238739</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/3/arrival/2">
      <pickID>smi:hypocentre/reading/3/2</pickID>
      <phase>Pg</phase>
      <azimuth>113.6075206</azimuth><distance>0.003441750704</distance><timeResidual>-0.008463120844</timeResidual><timeWeight>0.9985893296</timeWeight>
      <takeoffAngle><value>178.4238739</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/3/arrival/3">
      <pickID>smi:hypocentre/reading/3/3</pickID>
      <phase>Pg</phase>
      <azimuth>164.7590078</azimuth><distance>0.1722574823</distance><timeResidual>0.04555259079</timeResidual><timeWeight>0.9978955526</timeWeight>
      <takeoffAngle><value>125.1938601</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/3/arrival/4">
      <pickID>smi:hypocentre/reading/3/4</pickID>
      <phase>Sg</phase>
      <azimuth>215.6018352</azimuth><distance>0.1048677917</distance><timeResidual>0.2139969158</timeResidual><timeWeight>0.9732399936</timeWeight>
      <takeoffAngle><value>138.6475636</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/3/arrival/5">
      <pickID>smi:hypocentre/reading/3/5</pickID>
      <phase>Pg</phase>
      <azimuth>107.0661603</azimuth><distance>0.1166922199</distance><timeResidual>-0.05597368644</timeResidual><timeWeight>0.9974009133</timeWeight>
      <takeoffAngle><value>137.3754244</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/3/arrival/6">
      <pickID>smi:hypocentre/reading/3/6</pickID>
      <phase>Sg</phase>
      <azimuth>339.4437136</azimuth><distance>0.1564663011</distance><timeResidual>0.03551921311</timeResidual><timeWeight>0.997042283</timeWeight>
      <takeoffAngle><value>130.1539172</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/3/arrival/7">
      <pickID>smi:hypocentre/reading/3/7</pickID>
      <phase>Pg</phase>
      <azimuth>215.6018352</azimuth><distance>0.1048677917</distance><timeResidual>-0.1168038247</timeResidual><timeWeight>0.9791223361</timeWeight>
      <takeoffAngle><value>138.6475636</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/3/arrival/8">
      <pickID>smi:hypocentre/reading/3/8</pickID>
      <phase>Pg</phase>
      <azimuth>141.5061527</azimuth><distance>0.09873015639</distance><timeResidual>-0.1063464768</timeResidual><timeWeight>0.986805707</timeWeight>
      <takeoffAngle><value>141.3520682</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/3/arrival/9">
      <pickID>smi:hypocentre/reading/3/9</pickID>
      <phase>Sg</phase>
      <azimuth>59.89518771</azimuth><distance>0.1448939144</distance><timeResidual>0.08047963656</timeResidual><timeWeight>0.996164481</timeWeight>
      <takeoffAngle><value>130.2486199</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/3/arrival/10">
      <pickID>smi:hypocentre/reading/3/10</pickID>
      <phase>Pg</phase>
      <azimuth>130.0503525</azimuth><distance>0.1835469283</distance><timeResidual>0.03249492674</timeResidual><timeWeight>0.9982829334</timeWeight>
      <takeoffAngle><value>125.3335992</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/3/arrival/11">
      <pickID>smi:hypocentre/reading/3/11</pickID>
      <phase>Sg</phase>
      <azimuth>164.7590078</azimuth><distance>0.1722574823</distance><timeResidual>-0.08728567858</timeResidual><timeWeight>0.9959400514</timeWeight>
      <takeoffAngle><value>125.1938601</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/3/arrival/12">
      <pickID>smi:hypocentre/reading/3/12</pickID>
      <phase>Pg</phase>
      <azimuth>339.4437136</azimuth><distance>0.1564663011</distance><timeResidual>0.02603783606</timeResidual><timeWeight>0.9984077436</timeWeight>
      <takeoffAngle><value>130.1539172</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/3/arrival/13">
      <pickID>smi:hypocentre/reading/3/13</pickID>
      <phase>Pg</phase>
      <azimuth>189.0652295</azimuth><distance>0.2805921096</distance><timeResidual>0.08943819169</timeResidual><timeWeight>0.9931509002</timeWeight>
      <takeoffAngle><value>113.2406058</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/3/arrival/14">
      <pickID>smi:hypocentre/reading/3/14</pickID>
      <phase>Sg</phase>
      <azimuth>239.1362942</azimuth><distance>0.2647807323</distance><timeResidual>0.08407683482</timeResidual><timeWeight>0.9960497192</timeWeight>
      <takeoffAngle><value>113.9352528</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/3/arrival/15">
      <pickID>smi:hypocentre/reading/3/15</pickID>
      <phase>Pg</phase>
      <azimuth>59.89518771</azimuth><distance>0.1448939144</distance><timeResidual>-0.009765431274</timeResidual><timeWeight>0.9985826255</timeWeight>
      <takeoffAngle><value>130.2486199</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/3/arrival/16">
      <pickID>smi:hypocentre/reading/3/16</pickID>
      <phase>Pg</phase>
      <azimuth>144.2605259</azimuth><distance>0.2980193066</distance><timeResidual>0.05749977427</timeResidual><timeWeight>0.9973095657</timeWeight>
      <takeoffAngle><value>113.0912858</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/3/arrival/17">
      <pickID>smi:hypocentre/reading/3/17</pickID>
      <phase>Sg</phase>
      <azimuth>144.2605259</azimuth><distance>0.2980193066</distance><timeResidual>-0.06687061832</timeResidual><timeWeight>0.9965291271</timeWeight>
      <takeoffAngle><value>113.0912858</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/3/arrival/18">
      <pickID>smi:hypocentre/reading/3/18</pickID>
      <phase>Sg</phase>
      <azimuth>141.5061527</azimuth><distance>0.09873015639</distance><timeResidual>0.06784518741</timeResidual><timeWeight>0.9965063475</timeWeight>
      <takeoffAngle><value>141.3520682</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/3/arrival/19">
      <pickID>smi:hypocentre/reading/3/19</pickID>
      <phase>Pg</phase>
      <azimuth>239.1362942</azimuth><distance>0.2647807323</distance><timeResidual>-0.03671439718</timeResidual><timeWeight>0.998179849</timeWeight>
      <takeoffAngle><value>113.9352528</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/3/arrival/20">
      <pickID>smi:hypocentre/reading/3/20</pickID>
      <phase>Sg</phase>
      <azimuth>130.0503525</azimuth><distance>0.1835469283</distance><timeResidual>0.07379780293</timeResidual><timeWeight>0.996356464</timeWeight>
      <takeoffAngle><value>125.3335992</value></takeoffAngle>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/3/arrival/21">
      <pickID>smi:hypocentre/reading/3/21</pickID>
      <phase>Sg</phase>
      <azimuth>107.0661603</azimuth><distance>0.1166922199</distance><timeResidual>-3.784070226</timeResidual><timeWeight>0</timeWeight>
      <takeoffAngle><value>137.3754244</value></takeoffAngle>
      <comment><text>outlier: </text></comment>
    </arrival>
    <arrival publicID="smi:hypocentre/origin/3/arrival/22">
      <pickID>smi:hypocentre/reading/3/22</pickID>
      <phase>Sg</phase>
      <azimuth>189.0652295</azimuth><distance>0.2805921096</distance><timeResidual>-0.1053324709</timeResidual><timeWeight>0.995173088</timeWeight>
      <takeoffAngle><value>113.2406058</value></takeoffAngle>
    </arrival>
  </origin>
  <pick publicID="smi:hypocentre/reading/3/1">
    <time><value>2020-01-01T02:00:42.956000Z</value><uncertainty>0.1</uncertainty></time>
    <waveformID networkCode="" stationCode="ERTA"></waveformID>
    <phaseHint>S</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/3/2">
    <time><value>2020-01-01T02:00:41.078000Z</value><uncertainty>0.05</uncertainty></time>
    <waveformID networkCode="" stationCode="ERTA"></waveformID>
    <phaseHint>P</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/3/3">
    <time><value>2020-01-01T02:00:42.803000Z</value><uncertainty>0.05</uncertainty></time>
    <waveformID networkCode="" stationCode="DUNA"></waveformID>
    <phaseHint>P</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/3/4">
    <time><value>2020-01-01T02:00:44.290000Z</value><uncertainty>0.1</uncertainty></time>
    <waveformID networkCode="" stationCode="FOCE"></waveformID>
    <phaseHint>S</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/3/5">
    <time><value>2020-01-01T02:00:41.951000Z</value><uncertainty>0.05</uncertainty></time>
    <waveformID networkCode="" stationCode="BORA"></waveformID>
    <phaseHint>P</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/3/6">
    <time><value>2020-01-01T02:00:45.685000Z</value><uncertainty>0.1</uncertainty></time>
    <waveformID networkCode="" stationCode="NEVE"></waveformID>
    <phaseHint>S</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/3/7">
    <time><value>2020-01-01T02:00:41.625000Z</value><uncertainty>0.05</uncertainty></time>
    <waveformID networkCode="" stationCode="FOCE"></waveformID>
    <phaseHint>P</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/3/8">
    <time><value>2020-01-01T02:00:41.623000Z</value><uncertainty>0.05</uncertainty></time>
    <waveformID networkCode="" stationCode="ALBA"></waveformID>
    <phaseHint>P</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/3/9">
    <time><value>2020-01-01T02:00:45.221000Z</value><uncertainty>0.1</uncertainty></time>
    <waveformID networkCode="" stationCode="GOLA"></waveformID>
    <phaseHint>S</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/3/10">
    <time><value>2020-01-01T02:00:43.067000Z</value><uncertainty>0.05</uncertainty></time>
    <waveformID networkCode="" stationCode="CIMA"></waveformID>
    <phaseHint>P</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/3/11">
    <time><value>2020-01-01T02:00:45.770000Z</value><uncertainty>0.1</uncertainty></time>
    <waveformID networkCode="" stationCode="DUNA"></waveformID>
    <phaseHint>S</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/3/12">
    <time><value>2020-01-01T02:00:42.665000Z</value><uncertainty>0.05</uncertainty></time>
    <waveformID networkCode="" stationCode="NEVE"></waveformID>
    <phaseHint>P</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/3/13">
    <time><value>2020-01-01T02:00:44.692000Z</value><uncertainty>0.05</uncertainty></time>
    <waveformID networkCode="" stationCode="MOLA"></waveformID>
    <phaseHint>P</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/3/14">
    <time><value>2020-01-01T02:00:48.641000Z</value><uncertainty>0.1</uncertainty></time>
    <waveformID networkCode="" stationCode="OLMO"></waveformID>
    <phaseHint>S</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/3/15">
    <time><value>2020-01-01T02:00:42.339000Z</value><uncertainty>0.05</uncertainty></time>
    <waveformID networkCode="" stationCode="GOLA"></waveformID>
    <phaseHint>P</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/3/16">
    <time><value>2020-01-01T02:00:45.023000Z</value><uncertainty>0.05</uncertainty></time>
    <waveformID networkCode="" stationCode="LAGO"></waveformID>
    <phaseHint>P</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/3/17">
    <time><value>2020-01-01T02:00:49.663000Z</value><uncertainty>0.1</uncertainty></time>
    <waveformID networkCode="" stationCode="LAGO"></waveformID>
    <phaseHint>S</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/3/18">
    <time><value>2020-01-01T02:00:44.122000Z</value><uncertainty>0.1</uncertainty></time>
    <waveformID networkCode="" stationCode="ALBA"></waveformID>
    <phaseHint>S</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/3/19">
    <time><value>2020-01-01T02:00:44.260000Z</value><uncertainty>0.05</uncertainty></time>
    <waveformID networkCode="" stationCode="OLMO"></waveformID>
    <phaseHint>P</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/3/20">
    <time><value>2020-01-01T02:00:46.417000Z</value><uncertainty>0.1</uncertainty></time>
    <waveformID networkCode="" stationCode="CIMA"></waveformID>
    <phaseHint>S</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/3/21">
    <time><value>2020-01-01T02:00:40.757000Z</value><uncertainty>0.1</uncertainty></time>
    <waveformID networkCode="" stationCode="BORA"></waveformID>
    <phaseHint>S</phaseHint>
  </pick>
  <pick publicID="smi:hypocentre/reading/3/22">
    <time><value>2020-01-01T02:00:48.988000Z</value><uncertainty>0.1</uncertainty></time>
    <waveformID networkCode="" stationCode="MOLA"></waveformID>
    <phaseHint>S</phaseHint>
  </pick>
</event>
</eventParameters>
</q:quakeml>
