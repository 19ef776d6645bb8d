<?xml version="1.0" encoding="UTF-8"?>
<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2013-07-15">
<Page imageFilename="harbour.png" imageWidth="1000" imageHeight="1400">
  <ReadingOrder><OrderedGroup id="g">
    <RegionRefIndexed index="2" regionRef="twice"/>
    <RegionRefIndexed index="1" regionRef="outer"/>
    <UnorderedGroupIndexed id="u" index="0"><RegionRef regionRef="c1"/><RegionRef regionRef="gone"/></UnorderedGroupIndexed>
  </OrderedGroup></ReadingOrder>
  <TextRegion id="swapped" custom="structure {type:note\u0020a;}"><Coords points=""/>
    <TextLine id="l1" custom="readingOrder {index:1;}"><Baseline points="100,90 400,92"/><TextEquiv><Unicode>bour dues</Unicode></TextEquiv></TextLine>
    <TextLine id="l2" custom="readingOrder {index:0;}"><Coords points="-5,20 400,50"/>
      <Word id="w1"><Glyph id="g1"><Coords points="10,20 20,50"/><TextEquiv><Unicode>Ha</Unicode></TextEquiv></Glyph><Glyph id="g2"><Coords points="20,20 40,50"/><TextEquiv><Unicode>r¬</Unicode></TextEquiv></Glyph></Word>
      <TextStyle bold="true"/></TextLine>
    <TextEquiv><Unicode>bour dues
Har¬</Unicode></TextEquiv></TextRegion>
  <TextRegion id="outer"><Coords points="100,200 900,400"/>
    <TextRegion id="inner" type="heading"><TextEquiv conf="0.2"><Unicode>Tidcs</Unicode></TextEquiv><TextEquiv conf="0.9"><Unicode>Tides</Unicode></TextEquiv></TextRegion>
    <TextEquiv><Unicode>Tides turn twice</Unicode></TextEquiv></TextRegion>
  <TextRegion id="twice"><Coords points="100,500 400,540"/><TextEquiv><PlainText>Tern</PlainText><Unicode/></TextEquiv></TextRegion>
  <TextRegion id="twice"><Coords points="100,450"/><TextEquiv><Unicode>Skua</Unicode></TextEquiv></TextRegion>
  <TextRegion id="nothing"/>
  <GraphicRegion><Coords points="500,500 900,600"/><TextEquiv><Unicode>Stamp</Unicode></TextEquiv></GraphicRegion>
  <SeparatorRegion id="rule"><Coords points="100,650 900,650"/></SeparatorRegion>
  <TableRegion id="roles"><Coords points="100,700 500,820"/>
    <TextRegion id="c1"><Coords points="100,700 500,740"/><Roles><TableCellRole rowIndex="0" columnIndex="0" colSpan="2" header="true"/></Roles><TextEquiv><Unicode>Boats</Unicode></TextEquiv></TextRegion>
    <TextRegion id="c2"><Coords points="300,780 500,820"/><Roles><TableCellRole rowIndex="2" columnIndex="1"/></Roles><TextEquiv><Unicode>12</Unicode></TextEquiv></TextRegion>
    <TextRegion id="c3"><Coords points="100,740 300,820"/><Roles><TableCellRole rowIndex="1" columnIndex="0" rowSpan="2"/></Roles>
      <TextLine id="l3"><Coords points="110,745 290,770"/><TextEquiv><Unicode>Puffin</Unicode></TextEquiv></TextLine>
      <TextLine id="l4"><Coords points="110,775 290,800"/><TextEquiv><Unicode>II</Unicode></TextEquiv></TextLine></TextRegion>
    <TextRegion id="caption" type="caption"><Coords points="100,820 500,840"/><TextEquiv><Unicode>Table 1</Unicode></TextEquiv></TextRegion>
  </TableRegion>
  <TableRegion id="boxes"><Coords points="100,900 500,980"/>
    <TextRegion id="d1"><Coords points="100,900 305,942"/><TextEquiv><Unicode>a</Unicode></TextEquiv></TextRegion>
    <TextRegion id="d2"><Coords points="300,900 500,940"/><TextEquiv><Unicode>b</Unicode></TextEquiv></TextRegion>
    <TextRegion id="d3"><Coords points="320,940 480,980"/><TextEquiv><Unicode>d</Unicode></TextEquiv></TextRegion>
  </TableRegion>
  <TableRegion id="transkribus">
    <TableCell id="e1" row="0" col="1" rowSpan="1" colSpan="1"><Coords points="300,1000 500,1040"/><TextLine id="l5"><TextEquiv><Unicode>Berth</Unicode></TextEquiv></TextLine><CornerPts>0 1 2 3</CornerPts></TableCell>
    <TableCell id="e2" row="0" col="0"><Coords points="100,1000 300,1040"/></TableCell>
  </TableRegion>
</Page>
</PcGts>
